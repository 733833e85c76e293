// Package matching finds bipartite matchings, such as a different user for each variable of a cube.
package matching

import "slices"

// One is the capacity of a place that takes a single item.
func One[Place any](Place) int { return 1 }

// Match gives each item a place that it fits, with no place over its capacity, and returns the place
// of each. If that cannot be done, it returns instead a Hall violator: some items that fit too few places.
func Match[Place ~int | ~int8 | ~int32](items int, places Place, capacity func(Place) int, fits func(item int, place Place) bool) (placeOf []Place, violator []int) {
	const nowhere = -1
	placeOf, load, tried := slices.Repeat([]Place{nowhere}, items), make([]int, places), make([]bool, places)
	// augment takes a free place, or else one whose occupant can move on.
	var augment func(item int) bool
	augment = func(item int) bool {
		for place := Place(0); place < places; place++ {
			if load[place] < capacity(place) && fits(item, place) {
				load[place]++
				placeOf[item] = place
				return true
			}
		}
		violator = append(violator, item)
		for place := Place(0); place < places; place++ {
			if tried[place] || load[place] < capacity(place) || !fits(item, place) {
				continue
			}
			tried[place] = true
			for occupant := range items {
				if placeOf[occupant] == place && augment(occupant) {
					placeOf[item] = place
					return true
				}
			}
		}
		return false
	}
	for item := range items {
		clear(tried)
		if violator = violator[:0]; !augment(item) {
			return nil, violator
		}
	}
	return placeOf, nil
}
