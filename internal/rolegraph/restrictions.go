package rolegraph

import (
	"strings"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/rolegraph/script"
	"github.com/rolereach/rolereach/internal/rolegraph/store"
)

// A restriction is about names, so deleting a role and adding it again does not escape it.
//
// One inside a domain is kept there. One from the service to a domain is a
// guard: the domain gives the restricted name a token, and the provider keeps
// the token and the role's number. So the provider checks every guard in one
// statement, and neither side learns the other's name.

func (w *writer) changeRestriction(u script.Update) error {
	from, err := w.findDomain(u.Role)
	if err != nil {
		return err
	}
	to, err := w.findDomain(u.Target)
	if err != nil {
		return err
	}
	if from != to && from != service {
		w.warn("no role can access another domain from %s, so this restriction always holds and is not kept", script.Quote(u.Role.Domain()))
		return nil
	}
	d := w.domain(to, store.Writing)
	if u.Verb == script.Delete {
		if !w.deleteRestriction(d, from, u.Role.Text, u.Target.Text) {
			w.warn("there is no restriction from %s to %s", u.Role, u.Target)
		}
		return nil
	}
	if !w.addRestriction(d, from, u.Role.Text, u.Target.Text) {
		w.warn("the restriction from %s to %s is already there", u.Role, u.Target)
	}
	w.warnIfAbsent(w.domain(from, store.Reading), u.Role)
	w.warnIfAbsent(d, u.Target)
	return w.checkRestrictions(d)
}

func (w *writer) warnIfAbsent(d domain, name script.Name) {
	if _, found := d.resolve(name.Text); !found {
		w.warn("there is no role %s yet, so the restriction waits for one%s", name, suggestRole(d, name))
	}
}

func (w *writer) addRestriction(d domain, from store.DomainID, senior, junior string) (isNew bool) {
	if from == d.id {
		return d.Exec(`INSERT INTO @restriction VALUES ($1, $2) ON CONFLICT DO NOTHING`, senior, junior) > 0
	}
	d.Exec(`INSERT INTO @guarded SELECT CAST($1 AS text), coalesce(max(token), $2) + 1 FROM @guarded WHERE true
		ON CONFLICT DO NOTHING`, junior, firstRole(d.id))
	token, _ := d.tokenOf(junior)
	isNew = w.provider.Exec(`INSERT INTO @guard (token, senior) VALUES ($1, $2) ON CONFLICT DO NOTHING`, token, senior) > 0
	if role, found := d.resolve(junior); found {
		w.armGuards(d, junior, role)
	}
	return isNew
}

func (w *writer) deleteRestriction(d domain, from store.DomainID, senior, junior string) (existed bool) {
	if from == d.id {
		return d.Exec(`DELETE FROM @restriction WHERE senior = $1 AND junior = $2`, senior, junior) > 0
	}
	token, _ := d.tokenOf(junior)
	existed = w.provider.Exec(`DELETE FROM @guard WHERE token = $1 AND senior = $2`, token, senior) > 0
	if _, used := store.Value[int](w.provider.Store, `SELECT 1 FROM @guard WHERE token = $1 LIMIT 1`, token); !used {
		d.Exec(`DELETE FROM @guarded WHERE token = $1`, token)
	}
	return existed
}

// guardToken stands for a restricted name. A domain's tokens lie in the range of its roles.
type guardToken int64

func (d domain) tokenOf(name string) (guardToken, bool) {
	return store.Value[guardToken](d.Store, `SELECT token FROM @guarded WHERE name = $1`, name)
}

// armGuards tells the provider which role a restricted name now means.
func (w *writer) armGuards(d domain, name string, role roleID) {
	if d.id == service {
		return
	}
	if token, guarded := d.tokenOf(name); guarded {
		w.provider.Exec(`UPDATE @guard SET junior = $2 WHERE token = $1`, token, role)
	}
}

// breach is a restriction that does not hold.
type breach struct {
	senior, junior string
	token          guardToken // in place of the junior's name, for a guard
	ends           pair
}

// checkRestrictions refuses a change of d that breaks a restriction.
func (w *writer) checkRestrictions(d domain) error {
	columns := func(b *breach) []any { return []any{&b.senior, &b.junior, &b.ends.senior, &b.ends.junior} }
	breaches := store.Rows(d.Store, columns, `SELECT r.senior, r.junior, c.senior, c.junior
		FROM @restriction r {join @name high ON high.name = r.senior} {join @name low ON low.name = r.junior}
		{join @closure c ON c.senior = high.role AND c.junior = low.role}
		ORDER BY r.senior, r.junior LIMIT 1`)
	if len(breaches) > 0 {
		return w.refuse(d.graph, breaches[0])
	}
	return w.checkGuards()
}

func (w *writer) checkGuards() error {
	columns := func(b *breach) []any { return []any{&b.senior, &b.token, &b.ends.senior, &b.ends.junior} }
	breaches := store.Rows(w.provider.Store, columns, `SELECT g.senior, g.token, c.senior, c.junior
		FROM @guard g {join {store}name high ON high.name = g.senior} {join @closure c ON c.senior = high.role AND c.junior = g.junior}
		ORDER BY g.token, g.senior LIMIT 1`)
	if len(breaches) == 0 {
		return nil
	}
	b := breaches[0]
	b.junior, _ = store.Value[string](w.domain(b.ends.junior.domain(), store.Reading).Store, `SELECT name FROM @guarded WHERE token = $1`, b.token)
	return w.refuse(w.provider.graph, b)
}

func (w *writer) refuse(g graph, b breach) error {
	path := g.path(b.ends)
	names := ownNames(w.namesOf(path))
	how := strings.Join(each(path, func(role roleID) string { return script.Quote(names[role]) }), " -> ")
	if len(path) == 1 {
		how = "both are the role " + how
	}
	return source.Errorf(w.at, "%s must not access %s, but would: %s", script.Quote(b.senior), script.Quote(b.junior), how)
}
