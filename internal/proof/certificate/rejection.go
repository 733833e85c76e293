package certificate

import "fmt"

// Obligation is a kind of thing that evidence must show.
type Obligation string

// The obligations.
const (
	WellFormed Obligation = "form"      // it is there, and speaks only of what the policy has
	Run        Obligation = "run"       // a trace is a run that ends in the goal
	Start      Obligation = "start"     // the initial state satisfies no cube
	Step       Obligation = "step"      // no step leads into a cube
	Goal       Obligation = "goal"      // the cubes exclude the goal
	Landmarks  Obligation = "seats"     // a landmark stays true of a user, and no user reaches two
	Eligible   Obligation = "eligible"  // only the eligible reach landmarks, or an instance's goal, and nobody becomes eligible
	Count      Obligation = "headcount" // there are fewer eligible users than landmarks
	Members    Obligation = "members"   // an instance has everybody who matters
)

// Rejection says which obligation some evidence fails, in the policy's words.
type Rejection struct {
	Obligation Obligation
	Reason     string
}

func (r *Rejection) Error() string { return r.Reason }

func reject(o Obligation, format string, args ...any) *Rejection {
	return &Rejection{o, fmt.Sprintf(format, args...)}
}
