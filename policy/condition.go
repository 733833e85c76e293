package policy

// Op is the kind of a [Condition].
type Op uint8

// The kinds of condition.
const (
	OpAnd        Op = iota // every one of Args; true when there are none
	OpOr                   // some one of Args
	OpMember               // member of Role, directly or through a senior role
	OpDirect               // holds Role directly
	OpPermission           // has Permission
)

// Condition is a formula about one user. The zero value is true. Conditions
// share their Args, which must not be changed.
type Condition struct {
	Op      Op
	Negated bool
	id      int32
	Args    []Condition
}

// True is met by every user.
func True() Condition { return Condition{} }

// False is met by nobody.
func False() Condition { return Condition{Negated: true} }

// Member is met by the members of a role.
func Member(r RoleID) Condition { return Condition{Op: OpMember, id: int32(r)} }

// Direct is met by those who hold a role directly.
func Direct(r RoleID) Condition { return Condition{Op: OpDirect, id: int32(r)} }

// Permitted is met by those who have a permission.
func Permitted(p PermissionID) Condition { return Condition{Op: OpPermission, id: int32(p)} }

// Not is met by those who do not meet c.
func Not(c Condition) Condition {
	c.Negated = !c.Negated
	return c
}

// And is met by those who meet every argument. It keeps the slice.
func And(args ...Condition) Condition {
	if len(args) == 1 {
		return args[0]
	}
	return Condition{Op: OpAnd, Args: args}
}

// Or is met by those who meet some argument. It keeps the slice.
func Or(args ...Condition) Condition {
	switch len(args) {
	case 0:
		return False()
	case 1:
		return args[0]
	}
	return Condition{Op: OpOr, Args: args}
}

// Role is the role of an OpMember or OpDirect condition.
func (c Condition) Role() RoleID { return RoleID(c.id) }

// Permission is the permission of an OpPermission condition.
func (c Condition) Permission() PermissionID { return PermissionID(c.id) }

// IsTrue reports whether c is written as the constant true.
func (c Condition) IsTrue() bool { return c.IsConstant() && (c.Op == OpAnd) != c.Negated }

// IsFalse reports whether c is written as the constant false.
func (c Condition) IsFalse() bool { return c.IsConstant() && (c.Op == OpAnd) == c.Negated }

// IsConstant reports whether c is written as true or false.
func (c Condition) IsConstant() bool { return !c.IsAtom() && len(c.Args) == 0 }

// IsAtom reports whether c tests one role or permission, negated or not.
func (c Condition) IsAtom() bool { return c.Op != OpAnd && c.Op != OpOr }

// Atoms calls visit for each role or permission test in c, with Negated set
// when it stands under an odd number of negations.
func (c Condition) Atoms(visit func(Condition)) {
	if c.IsAtom() {
		visit(c)
		return
	}
	for _, arg := range c.Args {
		arg.Negated = arg.Negated != c.Negated
		arg.Atoms(visit)
	}
}
