package rolegraph

import (
	"cmp"
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/rolegraph/script"
	"github.com/rolereach/rolereach/internal/rolegraph/store"
)

// Pair is two roles' names, of which the first can access the second.
type Pair [2]string

// Closure is what the service provider can see.
type Closure struct {
	Pairs  []Pair            // sorted, each of two different roles
	Merged map[string]string // from a merged name to its role's own name
}

// ReadClosure reads only the provider's store.
func ReadClosure(ctx context.Context, location string) (Closure, error) {
	return read(ctx, location, func(db *database) (Closure, error) {
		names := db.provider.allNames()
		pairs := queryPairs(db.provider.Store, `SELECT senior, junior FROM @closure WHERE senior <> junior`)
		return Closure{namePairs(pairs, ownNames(names)), mergedNames(names)}, nil
	})
}

func namePairs(pairs []pair, names map[roleID]string) []Pair {
	named := each(pairs, func(p pair) Pair { return Pair{names[p.senior], names[p.junior]} })
	slices.SortFunc(named, func(a, b Pair) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) })
	return named
}

func mergedNames(names []roleName) map[string]string {
	own, merged := ownNames(names), map[string]string{}
	for _, name := range names {
		if name.merged {
			merged[name.text] = own[name.role]
		}
	}
	return merged
}

// Can reports whether one role can access another, or is the same role. Between
// visible roles that is one look-up at the provider. A name that the provider
// lacks is looked for in its domain, so that a typo is an error and not a "no".
func Can(ctx context.Context, location, senior, junior string) (bool, error) {
	if err := cmp.Or(script.CheckRole(senior), script.CheckRole(junior)); err != nil {
		return false, err
	}
	return read(ctx, location, func(db *database) (bool, error) {
		if can, known := db.provider.can(senior, junior); known {
			return can, nil
		}
		return db.canWithHidden(script.Name{Text: senior}, script.Name{Text: junior})
	})
}

func canQuery() string {
	return `SELECT ` + inClosure("high.role", "low.role") + ` FROM @name high {join @name low ON low.name = $2} WHERE high.name = $1`
}

func (g graph) can(senior, junior string) (can, known bool) {
	return store.Value[bool](g.Store, canQuery(), senior, junior)
}

// canWithHidden needs a domain's store only for two of its own roles: nothing outside can access a hidden role.
func (db *database) canWithHidden(senior, junior script.Name) (bool, error) {
	sameDomain := senior.Domain() == junior.Domain()
	for _, name := range []script.Name{senior, junior} {
		id, err := db.findDomain(name)
		if err == nil && (sameDomain || id == service || db.tx.Available(id)) {
			_, err = db.findRole(name)
		}
		if err != nil {
			return false, err
		}
	}
	if !sameDomain {
		return false, nil
	}
	id, _ := db.domainID(senior.Domain())
	can, _ := db.domain(id, store.Reading).can(senior.Text, junior.Text)
	return can, nil
}
