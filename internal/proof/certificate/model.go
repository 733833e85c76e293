package certificate

import (
	"context"

	"github.com/rolereach/rolereach/internal/core/sat"
	"github.com/rolereach/rolereach/policy"
)

// model states a theory about a fixed number of users to the SAT solver.
type model struct {
	theory   *theory
	solver   *sat.Solver
	users    []modelUser
	deferred []cubeID // cubes that are placed on users only once a solution satisfies them
}

// modelUser holds the solver's names for what is true of one user.
type modelUser struct {
	atoms  map[literal]sat.Var
	member map[policy.RoleID]sat.Lit
	groups map[groupKey]sat.Lit
}

// groupKey identifies an "and" or an "or". Conditions share their arguments and never change them.
type groupKey struct {
	op    policy.Op
	first *policy.Condition
	size  int
}

func newModel(t *theory, users int) *model {
	m := &model{theory: t, solver: sat.New(), users: make([]modelUser, users)}
	for u := range m.users {
		m.users[u] = modelUser{map[literal]sat.Var{}, map[policy.RoleID]sat.Lit{}, map[groupKey]sat.Lit{}}
	}
	for id := range t.barred.All() {
		m.forbid(m.cube(id), 0)
	}
	for id := range t.assumed.All() {
		switch c := m.cube(id); {
		case len(c) > users:
		case t.tracing || len(c) != 1 && len(c) != 2:
			m.deferred = append(m.deferred, id)
		default:
			m.forbidEverywhere(c)
		}
	}
	return m
}

func (m *model) cube(id cubeID) cube { return m.theory.index.lemmas[id].cube }

// forbidEverywhere places a cube of one or two conjunctions on the users in every way.
func (m *model) forbidEverywhere(c cube) {
	for u := range m.users {
		for v := range m.users {
			if (u == v) == (len(c) == 1) {
				m.forbid(c, u, v)
			}
		}
	}
}

// forbid says that these users, in order, do not satisfy the conjunctions of c.
func (m *model) forbid(c cube, users ...int) {
	var clause []sat.Lit
	for i, facts := range c {
		for _, l := range facts {
			clause = append(clause, m.fact(users[i], l.not()))
		}
	}
	m.solver.Add(clause...)
}

func (m *model) excludes(ctx context.Context, q query) (bool, error) {
	var assumptions []sat.Lit
	for _, c := range q.conditions {
		assumptions = append(assumptions, m.satisfies(c.user, c.condition))
	}
	for u, c := range q.users {
		for _, l := range c {
			assumptions = append(assumptions, m.fact(u, l))
		}
	}
	if q.last {
		for _, l := range assumptions {
			m.solver.Add(l)
		}
		assumptions = nil
	}
	for {
		status, err := m.solver.Solve(ctx, assumptions...)
		if err != nil {
			return false, err
		}
		if status != sat.Sat || !m.forbidSolution() {
			return status == sat.Unsat, nil
		}
		if m.theory.tracing && len(m.theory.used) > maxGrounds {
			return false, ErrManyGrounds
		}
	}
}

// forbidSolution forbids the deferred cubes where the solution satisfies them, and reports whether it satisfied any.
func (m *model) forbidSolution() bool {
	type placement struct {
		cube  cubeID
		users []int
	}
	var satisfied []placement
	for _, id := range m.deferred {
		if users := place(m.cube(id), len(m.users), m.solved); users != nil {
			if satisfied = append(satisfied, placement{id, users}); m.theory.tracing {
				m.theory.used = append(m.theory.used, id)
				break
			}
		}
	}
	for _, at := range satisfied {
		m.forbid(m.cube(at.cube), at.users...)
	}
	return satisfied != nil
}

// solved evaluates l in the solution. An atom that the solver has not heard of is false.
func (m *model) solved(u int, l literal) bool {
	v, known := m.users[u].atoms[l.atom()]
	return (known && m.solver.Value(v.Pos())) != l.negated()
}

func (m *model) fact(u int, l literal) sat.Lit {
	v, known := m.users[u].atoms[l.atom()]
	if !known {
		v = m.solver.NewVar()
		m.users[u].atoms[l.atom()] = v
	}
	return v.Is(!l.negated())
}

func negatedIf(negated bool, l sat.Lit) sat.Lit {
	if negated {
		return l.Not()
	}
	return l
}

func (m *model) satisfies(u int, c policy.Condition) sat.Lit {
	switch c.Op {
	case policy.OpDirect:
		return negatedIf(c.Negated, m.fact(u, held(c.Role())))
	case policy.OpMember:
		return negatedIf(c.Negated, m.member(u, c.Role()))
	case policy.OpPermission:
		return negatedIf(c.Negated, m.or(m.members(u, m.theory.policy.Permissions[c.Permission()].Roles)))
	default:
		return negatedIf(c.Negated, m.group(u, c))
	}
}

// group encodes an "or", or an "and" as "not (not a or not b)", without its own negation.
func (m *model) group(u int, c policy.Condition) sat.Lit {
	key := groupKey{op: c.Op, size: len(c.Args)}
	if len(c.Args) > 0 {
		key.first = &c.Args[0]
	}
	l, known := m.users[u].groups[key]
	if !known {
		isAnd, args := c.Op == policy.OpAnd, make([]sat.Lit, len(c.Args))
		for i, arg := range c.Args {
			args[i] = negatedIf(isAnd, m.satisfies(u, arg))
		}
		l = negatedIf(isAnd, m.or(args))
		m.users[u].groups[key] = l
	}
	return l
}

func (m *model) member(u int, r policy.RoleID) sat.Lit {
	l, known := m.users[u].member[r]
	if !known {
		l = m.or(append(m.members(u, m.theory.meaning.ImmediateSeniors(r)), m.fact(u, held(r))))
		m.users[u].member[r] = l
	}
	return l
}

func (m *model) members(u int, roles []policy.RoleID) []sat.Lit {
	literals := make([]sat.Lit, len(roles))
	for i, r := range roles {
		literals[i] = m.member(u, r)
	}
	return literals
}

func (m *model) or(args []sat.Lit) sat.Lit {
	if len(args) == 1 {
		return args[0]
	}
	some := m.solver.NewVar().Pos()
	for _, arg := range args {
		m.solver.Add(arg.Not(), some)
	}
	m.solver.Add(append(args, some.Not())...)
	return some
}
