package rolegraph

import (
	"context"
	"fmt"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/rolegraph/script"
	"github.com/rolereach/rolereach/internal/rolegraph/store"
)

// database is the provider and its domains, in one transaction. The transaction
// keeps the first error of a statement, and that error outranks any conclusion drawn after it.
type database struct {
	tx       *store.Tx
	provider provider
}

func open(ctx context.Context, location string, mode store.Mode) (*database, error) {
	tx, err := store.Begin(ctx, location, mode, schema())
	if err != nil {
		return nil, err
	}
	return &database{tx, provider{graph{tx.Provider().Prefixed(securePrefix)}, map[roleID]bool{}}}, nil
}

// read runs a query on a database that must exist.
func read[T any](ctx context.Context, location string, query func(*database) (T, error)) (none T, err error) {
	db, err := open(ctx, location, store.Reading)
	if err != nil {
		return none, err
	}
	defer db.tx.Close()
	result, err := query(db)
	if db.tx.Err() != nil {
		return none, db.tx.Err()
	}
	return result, err
}

func (db *database) domain(id store.DomainID, mode store.Mode) domain {
	if id == service {
		return domain{graph{db.tx.Provider()}, id}
	}
	return domain{graph{db.tx.Domain(id, mode)}, id}
}

func (db *database) domainID(name string) (store.DomainID, bool) {
	return store.Value[store.DomainID](db.tx.Provider(), `SELECT id FROM @domain WHERE name = $1`, name)
}

func (db *database) domainNames() []string {
	return store.Values[string](db.tx.Provider(), `SELECT name FROM @domain WHERE name IS NOT NULL ORDER BY id`)
}

// findDomain finds the domain that is named, or the domain of the role that is named.
func (db *database) findDomain(name script.Name) (store.DomainID, error) {
	id, found := db.domainID(name.Domain())
	if !found {
		return 0, errorAt(name, "there is no domain %s%s", script.Quote(name.Domain()), source.DidYouMean(name.Domain(), db.domainNames()))
	}
	return id, nil
}

// findRole finds a role in its own domain's store, so it finds hidden roles too.
func (db *database) findRole(name script.Name) (roleID, error) {
	id, err := db.findDomain(name)
	if err != nil {
		return 0, err
	}
	d := db.domain(id, store.Reading)
	role, found := d.resolve(name.Text)
	if !found {
		return 0, errorAt(name, "there is no role %s%s", name, suggestRole(d, name))
	}
	return role, nil
}

func suggestRole(d domain, name script.Name) string {
	// The domain's part is left out, or it would make any two names look alike.
	prefix := len(name.Domain()) + len("/")
	candidates := each(d.allNames(), func(n roleName) string { return n.text[prefix:] })
	if suggestion := source.Suggest(name.Text[prefix:], candidates); suggestion != "" {
		return "; did you mean " + script.Quote(name.Text[:prefix]+suggestion) + "?"
	}
	return ""
}

// namesOf asks each role's own domain for its names.
func (db *database) namesOf(roles []roleID) []roleName {
	var names []roleName
	for id, roles := range byDomain(roles) {
		names = append(names, db.domain(id, store.Reading).namesOf(roles)...)
	}
	return names
}

func byDomain(roles []roleID) map[store.DomainID][]roleID {
	groups := map[store.DomainID][]roleID{}
	for _, role := range roles {
		groups[role.domain()] = append(groups[role.domain()], role)
	}
	return groups
}

// errorAt points at the name, if it came from a script.
func errorAt(name script.Name, format string, args ...any) error {
	if name.Position.Line == 0 {
		return fmt.Errorf(format, args...)
	}
	return source.Errorf(name.Position, format, args...)
}
