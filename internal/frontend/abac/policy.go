// Package abac is the model of users who hold attribute values directly and
// through a hierarchy of groups (HGABAC), and of the rules by which
// administrators change them (GURA_G). It follows Gupta, Sandhu, Mawla and
// Benson, "Reachability Analysis for Attributes in ABAC with Group Hierarchy".
//
// Its subpackages read and write .abac files (notation), translate them to roles
// for the engines (asroles, the front end), and search every state (oracle).
package abac

import (
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// Item is something to hold: a value of an attribute, or the membership of a
// group. The memberships come first, and a group's number is that of its membership.
type Item int32

// AttributeID indexes [Policy.Attributes].
type AttributeID int32

// Groups is the attribute whose values are the memberships.
const Groups AttributeID = 0

// Attribute has the items from First up to, but without, End as its scope.
type Attribute struct {
	Name       string
	First, End Item
}

// Policy is an initial state, the rules that change it, and the properties to decide.
type Policy struct {
	File       string
	Items      []string    // the names, by Item
	Attributes []Attribute // [Groups], and then the declared ones
	Groups     []Group     // by Item
	Users      []User
	Rules      []Rule
	Properties []Property
	AdminRoles []string // the administrative roles that act; nil for all
	Stated     []Stated // where a file says so; nothing but messages depends on it
}

// Stated is the line on which a user or group is declared with some items. For a senior group, those are its juniors.
type Stated struct {
	Holder Holder
	User   policy.UserID
	Items  []Item
	Line   int32
}

// Group has its own Values at the start, and inherits those of its Juniors.
type Group struct {
	Values  []Item
	Juniors []Item
}

// User has direct values and memberships at the start.
type User struct {
	Name  string
	Holds []Item
}

// Effect is what a rule does. Its Item is a membership only when OnGroup is false.
type Effect struct {
	Item    Item
	Deletes bool // or else it adds
	OnGroup bool // it changes any group, and not a user
}

// Rule lets the administrative role Admin have the effect on a user or group that meets Pre.
type Rule struct {
	Effect
	Admin    string
	Pre      Condition
	Position policy.Position
}

// Property is one question about one user, or about anyone.
type Property struct {
	Name      string
	Kind      policy.Kind
	Subject   policy.Subject
	Except    []policy.UserID // as in [policy.Property]
	Condition Condition
	Position  policy.Position
}

// Goal is what a search looks for: the condition, which an always negates.
func (p *Property) Goal() Condition {
	if p.Kind == policy.Always {
		return Not(p.Condition)
	}
	return p.Condition
}

// Concerns reports whether the property is about the user.
func (p *Property) Concerns(u policy.UserID) bool {
	return (&policy.Property{Subject: p.Subject, Except: p.Except}).Concerns(u)
}

// New returns a policy with the named groups and nothing else.
func New(groups []string) *Policy {
	p := &Policy{Groups: make([]Group, len(groups))}
	p.AddAttribute("groups", groups)
	return p
}

// AddAttribute declares an attribute with its whole scope.
func (p *Policy) AddAttribute(name string, scope []string) {
	first := Item(len(p.Items))
	p.Items = append(p.Items, scope...)
	p.Attributes = append(p.Attributes, Attribute{name, first, Item(len(p.Items))})
}

// Scope names the values of an attribute, in the order of their items.
func (p *Policy) Scope(a AttributeID) []string {
	return p.Items[p.Attributes[a].First:p.Attributes[a].End]
}

// IsGroup reports whether the item is a membership.
func (p *Policy) IsGroup(item Item) bool { return int(item) < len(p.Groups) }

// AttributeOf is the attribute whose scope has the item.
func (p *Policy) AttributeOf(item Item) AttributeID {
	i, _ := slices.BinarySearchFunc(p.Attributes, item+1, func(a Attribute, end Item) int { return int(a.End - end) })
	return AttributeID(i)
}

// Acts reports whether the rule's administrative role is one of those that act.
func (p *Policy) Acts(r *Rule) bool {
	return p.AdminRoles == nil || slices.Contains(p.AdminRoles, r.Admin)
}

// Holder is a group, by its number, or [TheUser].
type Holder int32

// TheUser is the one user whom a plan or a state is about. What happens to one
// user never bears on another, so nothing is lost by looking at each alone.
const TheUser Holder = -1

// Fact says that a holder has an item directly. Those about the user have the numbers of their items.
type Fact int32

// Facts is the number of facts.
func (p *Policy) Facts() int { return len(p.Items) + len(p.Groups)*(len(p.Items)-len(p.Groups)) }

// Fact numbers a fact. A group holds no membership.
func (p *Policy) Fact(h Holder, item Item) Fact {
	return Fact(int(h+1)*(len(p.Items)-len(p.Groups)) + int(item))
}

// Split undoes [Policy.Fact].
func (p *Policy) Split(f Fact) (Holder, Item) {
	if int(f) < len(p.Items) {
		return TheUser, Item(f)
	}
	values, nth := len(p.Items)-len(p.Groups), int(f)-len(p.Items)
	return Holder(nth / values), Item(len(p.Groups) + nth%values)
}

// Holders lists those whom a rule with the effect may change.
func (p *Policy) Holders(e Effect) []Holder {
	if !e.OnGroup {
		return []Holder{TheUser}
	}
	groups := make([]Holder, len(p.Groups))
	for g := range groups {
		groups[g] = Holder(g)
	}
	return groups
}
