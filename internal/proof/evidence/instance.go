package evidence

import "github.com/rolereach/rolereach/policy"

// Instance shows that the goal is out of reach of the users who matter, by an invariant that tells them apart.
// Any other user counts as an administrator who is always at hand, unless Administrators rules that out.
// Its claims about steps and goals may assume the proof's Invariant.
type Instance struct {
	Groups []Group
	// Invariant is closed under the members' steps, is true at the start, and excludes the goal once the members are in order.
	Invariant []GroundCube
	// No step takes a user who satisfies none of the Administrators to one of them, and likewise for the Witnesses.
	// Whoever satisfies one of the Administrators at the start is a member. The Witnesses cover
	// the goal, and whoever satisfies one at the start begins as some member does.
	Administrators, Witnesses []Conjunction
}

// Group is members who start alike.
type Group struct {
	Size             int
	Roles            []policy.RoleID // held directly at the start
	Subject, Trusted bool
	// Order breaks their symmetry: the members may be taken as sorted by the first of these facts that is true of each.
	Order []Fact
}

// Member numbers the users of an instance from 0, group by group.
type Member int32

// GroundFact is a fact about one member.
type GroundFact struct {
	Member Member
	Fact
}

// GroundCube is satisfied by a state in which all its facts are true.
type GroundCube []GroundFact

// Members lists the group of each member.
func (in *Instance) Members() []*Group {
	var members []*Group
	for i := range in.Groups {
		for range in.Groups[i].Size {
			members = append(members, &in.Groups[i])
		}
	}
	return members
}

// The most members that an instance may have, and the most facts that may order a group.
const (
	MaxMembers = 256
	MaxOrder   = 64
)
