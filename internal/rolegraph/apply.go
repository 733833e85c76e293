package rolegraph

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/rolegraph/script"
	"github.com/rolereach/rolereach/internal/rolegraph/store"
	"github.com/rolereach/rolereach/policy"
)

// maxDomains, besides the service, keeps a script within the usual limits on open files and on PostgreSQL's locks.
const maxDomains = 200

const updatesPerPlan = 200

// Refusal is an update that the graph does not allow.
type Refusal struct{ Reason error }

func (r *Refusal) Error() string { return r.Reason.Error() }

// Apply runs updates as one transaction on the database at location, which is a
// folder or a postgres:// URL, and is made when missing. The warnings tell of
// merged and removed roles, and of updates that changed nothing.
func Apply(ctx context.Context, location string, updates []script.Update) ([]source.Warning, error) {
	w, err := openWriter(ctx, location)
	if err != nil {
		return nil, err
	}
	defer w.tx.Close()
	for i, update := range updates {
		if (i+1)%updatesPerPlan == 0 {
			w.tx.Replan()
		}
		if err := w.apply(update); err != nil {
			return w.warnings, err
		}
	}
	w.publishNames()
	return w.warnings, w.tx.Commit()
}

// writer carries out a script.
type writer struct {
	*database
	at       policy.Position // of the current update
	warnings []source.Warning
}

func openWriter(ctx context.Context, location string) (*writer, error) {
	db, err := open(ctx, location, store.Writing)
	if err != nil {
		return nil, err
	}
	db.provider.Define(suspectTable)
	return &writer{database: db}, nil
}

func (w *writer) apply(u script.Update) error {
	w.at = u.Position
	refusal := w.dispatch(u)
	if err := w.tx.Err(); err != nil {
		return fmt.Errorf("%s: %w", u.Position, err)
	}
	if refusal != nil {
		return &Refusal{refusal}
	}
	return nil
}

func (w *writer) dispatch(u script.Update) error {
	adding := u.Verb == script.Add
	switch {
	case u.Object == script.Domain && adding:
		return w.addDomain(u.Domain)
	case u.Object == script.Domain:
		return w.deleteDomain(u.Domain)
	case u.Object == script.Role && adding:
		return w.addRole(u.Role, u.Privileges)
	case u.Object == script.Role:
		return w.deleteRole(u.Role)
	case u.Object == script.Privilege:
		return w.changePrivileges(u)
	case u.Object == script.Arc:
		return w.changeArc(u)
	}
	return w.changeRestriction(u)
}

func (w *writer) warn(format string, args ...any) {
	if w.tx.Err() == nil {
		w.warnings = append(w.warnings, source.Warning{Position: w.at, Message: fmt.Sprintf(format, args...)})
	}
}

func (w *writer) addDomain(name script.Name) error {
	if _, exists := w.domainID(name.Text); exists {
		w.warn("the domain %s is already there", name)
		return nil
	}
	if count, _ := store.Value[int](w.tx.Provider(), `SELECT count(name) FROM @domain`); count > maxDomains {
		return errorAt(name, "a database holds at most %d domains besides %s", maxDomains, serviceName)
	}
	id, _ := store.Value[store.DomainID](w.tx.Provider(),
		`INSERT INTO @domain SELECT max(id) + 1, CAST($1 AS text) FROM @domain RETURNING id`, name.Text)
	w.tx.Create(id)
	return nil
}

func (w *writer) deleteDomain(name script.Name) error {
	id, err := w.findDomain(name)
	if err != nil {
		return err
	}
	if id == service {
		return errorAt(name, "the domain %s cannot be deleted", name)
	}
	w.provider.forgetDomain(id)
	w.tx.Provider().Exec(`UPDATE @domain SET name = NULL WHERE id = $1`, id)
	w.tx.Drop(id)
	return nil
}

func (w *writer) changeArc(u script.Update) error {
	senior, err := w.findRole(u.Role)
	if err != nil {
		return err
	}
	junior, err := w.findRole(u.Target)
	if err != nil {
		return err
	}
	if senior.domain() != service || junior.domain() == service {
		return errorAt(u.Role, "an arc leads from a role of %s to a role of another domain; inside a domain, privileges decide access", serviceName)
	}
	arc := pair{senior, junior}
	switch declared := w.provider.hasArc(arc); {
	case u.Verb == script.Add && declared:
		w.warn("the arc from %s to %s is already there", u.Role, u.Target)
	case u.Verb == script.Add:
		w.provider.extend(w.domain(junior.domain(), store.Reading), []pair{arc})
		return w.checkGuards()
	case declared:
		w.provider.retract([]pair{arc})
	default:
		w.warn("there is no arc from %s to %s", u.Role, u.Target)
	}
	return nil
}

// publishNames leaves the provider with the names of the visible roles, and no trace of any other.
func (w *writer) publishNames() {
	if len(w.provider.touched) == 0 {
		return
	}
	touched := slices.Sorted(maps.Keys(w.provider.touched))
	old := w.provider.deleteNames(touched)
	current := w.namesOf(w.provider.visible(touched))
	w.provider.insertNames(current)
	kept := map[string]bool{}
	for _, name := range current {
		kept[name.text] = true
	}
	if slices.ContainsFunc(old, func(name roleName) bool { return !kept[name.text] }) {
		w.tx.Scrub()
	}
}
