package analysis

import (
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/policy"
)

// Effect is what a line did to a policy.
type Effect uint8

// The effects.
const (
	Blank     Effect = iota // the line has no change on it
	Redundant               // it adds what is present, or deletes what is absent
	Changed
)

// ApplyLine reads the line at a position and makes its changes. A redundant one gets a warning.
func (s *Session) ApplyLine(parse frontend.ChangeParser, at policy.Position, line string) (Effect, []source.Warning, error) {
	changes, warnings, err := parse(int(at.Line), line)
	if err != nil || len(changes) == 0 {
		return Blank, warnings, err
	}
	effect := Redundant
	for i := range changes {
		changed, err := s.Apply(&changes[i])
		if err != nil {
			return Blank, warnings, source.Errorf(at, "%v", err)
		}
		if changed {
			effect = Changed
		}
	}
	if effect == Redundant {
		warnings = append(warnings, source.Warning{Position: at, Message: whyRedundant(changes[0].Edit) + ", so nothing changes"})
	}
	return effect, warnings, nil
}

func whyRedundant(edit policy.Edit) string {
	return [...]string{
		policy.AddRule:          "the rule is already present",
		policy.DeleteRule:       "there is no such rule",
		policy.AddAssignment:    "the assignment is already present",
		policy.DeleteAssignment: "there is no such assignment",
	}[edit]
}
