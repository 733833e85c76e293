package generate

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// Parameters describes a [Random] policy. A regular role is one that is not administrative.
type Parameters struct {
	Roles      int // the administrative ones included
	AdminRoles int
	// SharedAdmin lets rules give and take administrative roles. Without it administration is separate.
	SharedAdmin bool

	CanAssign, CanRevoke int

	Mixed       float64 // the share of regular roles that some rule needs held and some rule needs absent
	Irrevocable float64 // the least share of regular roles that no rule revokes
	// Positive and Negative are the most roles that one precondition needs held and absent.
	Positive, Negative int

	Users        int
	InitialRoles int // the most regular roles that a user starts with

	GoalSize int // the goal is about the last user, and takes mixed roles first
	// Conflict makes two roles of the goal exclude each other. The goal is then
	// unreachable, and a forward search has to visit every state.
	Conflict bool
	// HiddenConflict also makes the goal unreachable: one of its roles needs an irrevocable
	// role that excludes another. A backward search finds that out only in its second stage.
	HiddenConflict bool

	Seed uint64
}

// Defaults has the 313 can_assign and 64 can_revoke rules of the iASASP benchmarks.
func Defaults() Parameters {
	return Parameters{
		Roles: 40, AdminRoles: 8, CanAssign: 313, CanRevoke: 64, Mixed: .45, Irrevocable: .3,
		Positive: 2, Negative: 2, Users: 2, GoalSize: 4, Seed: 1,
	}
}

func (p Parameters) regular() int { return p.Roles - p.AdminRoles }

func (p Parameters) share(of float64) int { return int(math.Round(of * float64(p.regular()))) }

// revocable is the number of roles that a can_revoke may name.
func (p Parameters) revocable() int {
	if p.SharedAdmin {
		return p.Roles - p.share(p.Irrevocable)
	}
	return p.regular() - p.share(p.Irrevocable)
}

// MostCanRevoke is the number of different can_revoke rules that the other parameters allow.
func (p Parameters) MostCanRevoke() int { return p.revocable() * p.AdminRoles }

func (p Parameters) checkRanges() error {
	const longestList = 1000
	return errors.Join(
		checkRange("the number of roles", p.Roles, 2, maxSize),
		checkRange("the number of administrative roles", p.AdminRoles, 1, maxSize),
		checkRange("the number of can_assign rules", p.CanAssign, 0, maxSize),
		checkRange("the number of can_revoke rules", p.CanRevoke, 0, maxSize),
		checkRange("the share of mixed roles", p.Mixed, 0, 1),
		checkRange("the share of irrevocable roles", p.Irrevocable, 0, 1),
		checkRange("the number of positive preconditions", p.Positive, 0, 32),
		checkRange("the number of negative preconditions", p.Negative, 0, 32),
		checkRange("the number of users", p.Users, 1, maxSize),
		checkRange("the number of initial roles", p.InitialRoles, 0, 32),
		checkRange("the size of the goal", p.GoalSize, 1, longestList),
	)
}

func checkRange[T int | float64](what string, value, least, most T) error {
	if value >= least && value <= most {
		return nil
	}
	return fmt.Errorf("%s must be from %v to %v, and is %v", what, least, most, value)
}

func (p Parameters) check() error {
	if err := p.checkRanges(); err != nil {
		return err
	}
	switch mixed := p.share(p.Mixed); {
	case p.regular() < 1:
		return fmt.Errorf("%d administrative roles leave none of the %d roles to assign", p.AdminRoles, p.Roles)
	case p.GoalSize > p.regular():
		return fmt.Errorf("a goal of %d roles needs as many regular roles, and there are %d", p.GoalSize, p.regular())
	case p.CanRevoke > p.MostCanRevoke():
		return fmt.Errorf("%d revocable and %d administrative roles allow %d different can_revoke rules, not %d",
			p.revocable(), p.AdminRoles, p.MostCanRevoke(), p.CanRevoke)
	case mixed > 0 && (p.Positive == 0 || p.Negative == 0):
		return errors.New("mixed roles need both positive and negative preconditions")
	case p.Conflict && (p.GoalSize < 2 || mixed < 2):
		return errors.New("a conflict needs a goal of at least 2 roles, and at least 2 mixed roles")
	case p.HiddenConflict && (p.GoalSize < 2 || mixed <= p.GoalSize || p.share(p.Irrevocable) < 1):
		return errors.New("a hidden conflict needs a goal of at least 2 roles, more mixed roles than that, and an irrevocable role")
	}
	return nil
}

// Random draws a policy with exactly the given numbers of roles, rules and users, and one property.
func Random(p Parameters) (*policy.Policy, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	// With few rules a draw can miss a mixed role by chance, which is no reason to refuse the sizes.
	const mostDraws, small = 50, 10_000
	seeded := newRNG(p.Seed, mainStream)
	for left := min(mostDraws, small/(p.Roles+p.CanAssign)); ; left-- {
		r := &randomPolicy{builder: seeded.newBuilder(), size: p}
		r.chooseRoles()
		if err := r.addAssignRules(); err == nil {
			r.addRevokeRules()
			r.goal(r.addUsers(), r.wanted...)
			return r.policy, nil
		} else if left == 0 {
			return nil, err
		}
	}
}

type randomPolicy struct {
	*builder
	size                           Parameters
	admins, regular, mixed, wanted roles
	// The mixed roles that no precondition needs held, or absent, yet.
	neverHeld, neverAbsent roles
}

func (r *randomPolicy) chooseRoles() {
	r.admins, r.regular = r.roles("admin", r.size.AdminRoles), r.roles("r", r.size.regular())
	order := shuffled(r.rng, r.regular)
	r.mixed, r.wanted = order[:r.size.share(r.size.Mixed)], order[:r.size.GoalSize]
	r.neverHeld, r.neverAbsent = shuffled(r.rng, without(r.mixed, r.wanted...)), shuffled(r.rng, r.mixed)
}

func (r *randomPolicy) addAssignRules() error {
	const patience = 1000
	targets := r.regular
	if r.size.SharedAdmin {
		targets = slices.Concat(r.regular, r.admins)
	}
	for misses := 0; len(r.policy.Rules) < r.size.CanAssign; {
		if r.addAssignRule(targets, len(r.policy.Rules)+misses) {
			misses = 0
		} else if misses++; misses == patience {
			return fmt.Errorf("found only %d different can_assign rules of the %d asked for: allow more roles or longer preconditions",
				len(r.policy.Rules), r.size.CanAssign)
		}
	}
	if len(r.neverHeld)+len(r.neverAbsent) > 0 {
		return fmt.Errorf("%d can_assign rules are too few to make %d roles mixed", r.size.CanAssign, len(r.mixed))
	}
	return nil
}

// addAssignRule gives the targets a rule each in turn. A role's first rule needs
// only earlier roles held, so that the rules do not all wait for each other.
func (r *randomPolicy) addAssignRule(targets roles, turn int) bool {
	target, pool := targets[turn%len(targets)], r.regular
	if turn < len(pool) {
		pool = pool[:turn]
	}
	held, absent := r.conflictGuard(target)
	var owed roles
	if turn >= len(r.regular) || r.size.CanAssign < 2*len(r.regular) {
		owed = r.neverHeld
	}
	held = append(held, r.draw(owed, pool, r.upTo(r.size.Positive)-len(held), slices.Concat(held, absent, roles{target}))...)
	absent = append(absent, r.draw(r.neverAbsent, r.mixed, r.upTo(r.size.Negative)-len(absent), slices.Concat(held, absent, roles{target}))...)
	if !r.assign(pick(r.rng, r.admins), held, absent, target) {
		return false
	}
	r.neverHeld, r.neverAbsent = settle(r.neverHeld, held), settle(r.neverAbsent, absent)
	return true
}

// conflictGuard is what every rule for the target asks for, to keep the goal unreachable.
func (r *randomPolicy) conflictGuard(target policy.RoleID) (held, absent roles) {
	if r.size.Conflict && slices.Contains(r.wanted[:2], target) {
		return nil, without(r.wanted[:2], target)
	}
	if !r.size.HiddenConflict {
		return nil, nil
	}
	switch target {
	case r.wanted[0]:
		return nil, roles{r.obstacle()}
	case r.wanted[1]:
		return roles{r.obstacle()}, nil
	case r.obstacle():
		return nil, roles{r.wanted[0]}
	}
	return nil, nil
}

// obstacle is the irrevocable role of a hidden conflict.
func (r *randomPolicy) obstacle() policy.RoleID { return r.mixed[len(r.wanted)] }

func (r *randomPolicy) upTo(most int) int { return min(most, 1+r.IntN(max(1, most))) }

// draw takes n roles, first from the front of owed and then at random from pool.
func (r *randomPolicy) draw(owed, pool roles, n int, except roles) roles {
	drawn := without(owed[:min(n, len(owed))], except...)
	return append(drawn, r.sample(pool, n-len(drawn), slices.Concat(except, drawn)...)...)
}

// settle drops the used roles from the front of owed, where draw takes them.
func settle(owed, used roles) roles {
	n := min(len(owed), len(used))
	left := without(owed[:n], used...)
	owed = owed[n-len(left):]
	copy(owed, left)
	return owed
}

func (r *randomPolicy) addRevokeRules() {
	targets := shuffled(r.rng, r.regular)
	if r.size.HiddenConflict {
		targets = append(roles{r.obstacle()}, without(targets, r.obstacle())...)
	}
	targets = targets[r.size.share(r.size.Irrevocable):]
	if r.size.SharedAdmin {
		targets = shuffled(r.rng, slices.Concat(targets, r.admins))
	}
	firstAdmin := r.Perm(len(targets))
	for i := range r.size.CanRevoke {
		t, round := i%len(targets), i/len(targets)
		r.revoke(r.admins[(firstAdmin[t]+round)%len(r.admins)], targets[t])
	}
}

// addUsers deals the administrative roles to the users before the last, whom it returns.
func (r *randomPolicy) addUsers() policy.Subject {
	var last policy.Subject
	unheld := r.wanted[:1]
	if r.size.HiddenConflict {
		unheld = r.wanted[:2]
	}
	for u := range r.size.Users {
		last = r.user(fmt.Sprint("u", u), r.sample(r.regular, r.IntN(r.size.InitialRoles+1), unheld...)...)
	}
	held := r.admins
	if r.size.SharedAdmin {
		held = held[:(len(held)+1)/2]
	}
	for i, role := range held {
		user := &r.policy.Users[i%max(1, r.size.Users-1)]
		user.Roles = append(user.Roles, role)
	}
	return last
}
