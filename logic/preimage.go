package logic

// Binding says which variables of a cube a transition's user and administrator are.
// An Admin one past the last variable is a new one.
type Binding struct {
	User, Admin int32
}

// Unbound is the Admin of a binding that says nothing of the administrator.
const Unbound = -1

// Regression computes pre-images in memory that it reuses. The zero value is ready.
type Regression struct {
	cube        Cube
	user, admin Conjunction
}

// Pre is the disjunct of Pre([rule], c) for one binding, whose user's conjunction must have the rule's
// effect: for any other user the disjunct implies c, and adds nothing. It reports false when the
// disjunct contradicts itself. The result is valid until the next call.
func (r *Regression) Pre(rule *Rule, c Cube, b Binding) (Cube, bool) {
	const nothing Lit = -1
	var consistent bool
	if r.user, consistent = merge(r.user[:0], c[b.User], rule.Effect, rule.Pre); !consistent {
		return nil, false
	}
	r.cube = append(r.cube[:0], c...)
	r.cube[b.User] = r.user
	switch int(b.Admin) {
	case Unbound:
	case len(c):
		r.cube = append(r.cube, rule.Admin)
	default:
		r.admin, consistent = merge(r.admin[:0], r.cube[b.Admin], nothing, rule.Admin)
		r.cube[b.Admin] = r.admin
	}
	return r.cube, consistent
}

// merge appends to out the conjunction of b, and of a without one literal.
func merge(out, a Conjunction, without Lit, b Conjunction) (merged Conjunction, consistent bool) {
	for _, l := range a {
		if l == without {
			continue
		}
		for ; len(b) > 0 && b[0].Var() <= l.Var(); b = b[1:] {
			if b[0] == l.Not() {
				return out, false
			}
			if b[0] != l {
				out = append(out, b[0])
			}
		}
		out = append(out, l)
	}
	return append(out, b...), true
}
