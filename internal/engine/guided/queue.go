package guided

import "math/rand/v2"

// queue keeps candidates in buckets by their estimate.
type queue struct {
	buckets [][]candidate
	lowest  int
	size    int
}

func (q *queue) push(estimate int, c candidate) {
	for estimate >= len(q.buckets) {
		q.buckets = append(q.buckets, nil)
	}
	if q.size == 0 || estimate < q.lowest {
		q.lowest = estimate
	}
	q.buckets[estimate] = append(q.buckets[estimate], c)
	q.size++
}

// popBest takes the oldest candidate with the lowest estimate.
func (q *queue) popBest() candidate {
	for len(q.buckets[q.lowest]) == 0 {
		q.lowest++
	}
	return q.pop(q.lowest, 0)
}

// popAny takes a random candidate with a random estimate, which gets a search out of a region where the estimate misleads.
func (q *queue) popAny(random *rand.Rand) candidate {
	at := q.lowest + random.IntN(len(q.buckets)-q.lowest)
	for len(q.buckets[at]) == 0 {
		if at++; at == len(q.buckets) {
			at = q.lowest
		}
	}
	return q.pop(at, random.IntN(len(q.buckets[at])))
}

func (q *queue) pop(at, i int) candidate {
	bucket := q.buckets[at]
	c := bucket[i]
	bucket[i] = bucket[0]
	q.buckets[at] = bucket[1:]
	q.size--
	return c
}
