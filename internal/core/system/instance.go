package system

import (
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// Instance is the users whose states a search spells out.
type Instance []Member

// Member is one user of a class.
type Member struct {
	Class *logic.Class
	User  policy.UserID
}

// EachAlone has an instance of one for each class, which is enough when the system is [Independent].
func EachAlone(s *logic.System) []Instance {
	instances := make([]Instance, len(s.Classes))
	for i := range s.Classes {
		instances[i] = Instance{{&s.Classes[i], s.Classes[i].User(0)}}
	}
	return instances
}

// Together has up to so many users from every class.
func Together(s *logic.System, copies int) Instance {
	var instance Instance
	for i := range s.Classes {
		for nth := range min(copies, s.Classes[i].Size()) {
			instance = append(instance, Member{&s.Classes[i], s.Classes[i].User(nth)})
		}
	}
	return instance
}
