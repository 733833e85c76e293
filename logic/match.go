package logic

import "slices"

// One is the capacity of a place that takes a single item.
func One(int) int { return 1 }

// Match gives each item a place that it fits, with no place over its capacity.
// It returns the place of each item, or nil if that cannot be done.
func Match(items, places int, capacity func(place int) int, fits func(item, place int) bool) []int {
	const nowhere = -1
	placeOf, load, tried := slices.Repeat([]int{nowhere}, items), make([]int, places), make([]bool, places)
	// settle follows an augmenting path: it takes a free place, or one whose occupant can move on.
	var settle func(item int) bool
	settle = func(item int) bool {
		for place := range places {
			if tried[place] || !fits(item, place) {
				continue
			}
			tried[place] = true
			if load[place] < capacity(place) {
				load[place]++
				placeOf[item] = place
				return true
			}
			for occupant := range items {
				if placeOf[occupant] == place && settle(occupant) {
					placeOf[item] = place
					return true
				}
			}
		}
		return false
	}
	for item := range items {
		clear(tried)
		if !settle(item) {
			return nil
		}
	}
	return placeOf
}
