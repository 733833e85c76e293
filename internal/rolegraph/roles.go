package rolegraph

import (
	"cmp"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/rolegraph/script"
	"github.com/rolereach/rolereach/internal/rolegraph/store"
)

func (w *writer) addRole(name script.Name, privileges []string) error {
	id, err := w.findDomain(name)
	if err != nil {
		return err
	}
	d := w.domain(id, store.Writing)
	role, merged := d.roleWith(privileges)
	if existing, taken := d.resolve(name.Text); taken {
		if !merged || existing != role {
			return errorAt(name, "the role %s is already there, with other privileges", name)
		}
		w.warn("the role %s is already there", name)
		return nil
	}
	if merged {
		w.warnMerged(name.Text, ownNames(d.namesOf([]roleID{role}))[role])
	} else {
		role = w.placeRole(d, privileges)
	}
	d.insertNames([]roleName{{name.Text, role, merged}})
	w.provider.touch(role)
	w.armGuards(d, name.Text, role)
	return w.checkRestrictions(d)
}

// placeRole makes a role, and links it first to its juniors and then to its seniors.
func (w *writer) placeRole(d domain, privileges []string) roleID {
	role := d.createRole(privileges)
	if d.id == service {
		w.provider.addNode(role)
	}
	w.relate(d, d.gainedBelow([]roleID{role}))
	w.relate(d, d.gainedAbove([]roleID{role}))
	return role
}

// relate enters gained pairs in a domain, and passes on the part that the provider may see.
func (w *writer) relate(d domain, gained []pair) {
	if len(gained) == 0 {
		return
	}
	added, redundant := d.relate(gained)
	w.provider.extend(d, w.provider.fromVisible(added))
	w.provider.deleteArcs(redundant)
}

func (w *writer) deleteRole(name script.Name) error {
	role, err := w.findRole(name)
	if err != nil {
		return err
	}
	if names := w.remove(w.domain(role.domain(), store.Writing), []roleID{role}); len(names) > 1 {
		w.warn("%s are one merged role, so all these names are deleted", listNames(names))
	}
	return nil
}

// remove deletes roles with their cross arcs, and returns the names that they had.
func (w *writer) remove(d domain, roles []roleID) []roleName {
	w.provider.retract(w.provider.crossArcs(d.id, roles))
	w.contract(d, roles)
	w.provider.Exec(`UPDATE @guard SET junior = NULL WHERE junior IN `+rolesParameter, store.Set(roles))
	return d.deleteNames(roles)
}

// contract takes roles that have no cross arcs out of both graphs. Their seniors keep their juniors.
func (w *writer) contract(d domain, roles []roleID) {
	bridges := d.contract(roles)
	w.provider.forget(roles)
	w.provider.insertArcs(w.provider.fromVisible(bridges))
}

// changePrivileges takes each privilege as an update of its own.
func (w *writer) changePrivileges(u script.Update) error {
	named, err := w.findRole(u.Role)
	if err != nil {
		return err
	}
	d := w.domain(named.domain(), store.Writing)
	for _, privilege := range u.Privileges {
		// The one before may have merged the role, or left it with none and so removed it.
		switch role, found := d.resolve(u.Role.Text); {
		case !found:
			w.warnLacks(u.Role, privilege)
		case u.Verb == script.Add:
			w.addPrivilege(d, u.Role, role, privilege)
		default:
			w.deletePrivilege(d, u.Role, role, privilege)
		}
		if err := w.checkRestrictions(d); err != nil {
			return err
		}
	}
	return nil
}

func (w *writer) addPrivilege(d domain, name script.Name, role roleID, privilege string) {
	changed := d.grant(role, privilege)
	if len(changed) == 0 {
		w.warn("%s already has the privilege %s", name, script.Quote(privilege))
	}
	w.settle(d, d.gainedBelow(changed))
}

func (w *writer) deletePrivilege(d domain, name script.Name, role roleID, privilege string) {
	changed, null := d.revoke(role, privilege)
	if len(changed) == 0 {
		w.warnLacks(name, privilege)
	}
	if len(null) > 0 {
		w.warn("%s has no privilege left, and is removed", listNames(w.remove(d, null)))
	}
	w.settle(d, d.gainedAbove(changed))
}

// settle enters gained pairs, and merges each role that has become equal to a senior into that senior.
func (w *writer) settle(d domain, gained []pair) {
	equal := d.equalPairs(gained)
	if len(equal) == 0 {
		w.relate(d, gained)
		return
	}
	heirs := map[roleID]roleID{}
	for _, p := range equal {
		heirs[p.junior] = p.senior
	}
	// The cross arcs come back at the heirs, so nothing is hidden while they are away.
	crossing := w.provider.crossArcs(d.id, juniors(equal))
	w.provider.del(crossing)
	w.contract(d, juniors(equal))
	w.relate(d, slices.DeleteFunc(gained, func(p pair) bool { return heirs[p.senior] != 0 || heirs[p.junior] != 0 }))
	w.provider.extend(d, each(crossing, func(arc pair) pair {
		return pair{cmp.Or(heirs[arc.senior], arc.senior), cmp.Or(heirs[arc.junior], arc.junior)}
	}))
	w.passNames(d, equal, heirs)
}

// passNames gives the heirs the names of the roles merged into them, and the restrictions on those.
func (w *writer) passNames(d domain, equal []pair, heirs map[roleID]roleID) {
	names := d.deleteNames(juniors(equal))
	slices.SortFunc(names, func(a, b roleName) int { return cmp.Compare(a.text, b.text) })
	heirNames := ownNames(d.namesOf(seniors(equal)))
	for i, name := range names {
		if !name.merged {
			w.warnMerged(name.text, heirNames[heirs[name.role]])
		}
		names[i] = roleName{name.text, heirs[name.role], true}
	}
	d.insertNames(names)
	w.provider.touch(seniors(equal)...)
	w.provider.Exec(`UPDATE @guard AS g SET junior = e.senior FROM `+pairsParameter+` e WHERE g.junior = e.junior`, store.Set(equal))
}

func (w *writer) warnMerged(name, heir string) {
	w.warn("%s has the same privileges as %s, and is merged into it", script.Quote(name), script.Quote(heir))
}

func (w *writer) warnLacks(name script.Name, privilege string) {
	w.warn("%s does not have the privilege %s", name, script.Quote(privilege))
}

func listNames(names []roleName) string {
	quoted := each(names, func(n roleName) string { return script.Quote(n.text) })
	slices.Sort(quoted)
	return strings.Join(quoted, " = ")
}
