package system

import "github.com/rolereach/rolereach/policy"

// Cast is the users whose states a search spells out.
type Cast []Member

// Member is one user of a class.
type Member struct {
	Class *Class
	User  policy.UserID
}

// EachAlone has a cast of one for each class, which is enough when the system is [System.Independent].
func (s *System) EachAlone() []Cast {
	casts := make([]Cast, len(s.Classes))
	for i := range s.Classes {
		casts[i] = Cast{{&s.Classes[i], s.Classes[i].User(0)}}
	}
	return casts
}

// Together has up to so many users from every class.
func (s *System) Together(copies int) Cast {
	var cast Cast
	for i := range s.Classes {
		for nth := range min(copies, s.Classes[i].Size()) {
			cast = append(cast, Member{&s.Classes[i], s.Classes[i].User(nth)})
		}
	}
	return cast
}
