package policy

// Edit is what a [Change] does.
type Edit uint8

// The edits.
const (
	AddRule Edit = iota
	DeleteRule
	AddAssignment
	DeleteAssignment
)

// Change is one edit to a policy's rules or to its initial state.
type Change struct {
	Edit Edit
	Rule Rule   // for AddRule and DeleteRule; matched by [Rule.Key]
	User UserID // for AddAssignment and DeleteAssignment
	Role RoleID

	// NewRoles and NewUsers are appended to the policy first, so the fields above may refer to them.
	NewRoles, NewUsers []string
}
