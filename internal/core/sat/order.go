package sat

const (
	maxActivity = 1e100
	absent      = -1
)

// order is a heap of variables, with the one most active in recent conflicts on top (VSIDS).
type order struct {
	heap      []Var
	position  []int32 // by variable
	activity  []float64
	increment float64
}

func (o *order) grow(v Var) {
	o.position = append(o.position, absent)
	o.activity = append(o.activity, 0)
	o.push(v)
}

func (o *order) before(a, b Var) bool {
	return o.activity[a] > o.activity[b] || o.activity[a] == o.activity[b] && a < b
}

func (o *order) place(v Var, at int32) { o.heap[at], o.position[v] = v, at }

func (o *order) push(v Var) {
	if o.position[v] == absent {
		o.heap = append(o.heap, v)
		o.raise(v, int32(len(o.heap)-1))
	}
}

func (o *order) raise(v Var, at int32) {
	for ; at > 0 && o.before(v, o.heap[(at-1)/2]); at = (at - 1) / 2 {
		o.place(o.heap[(at-1)/2], at)
	}
	o.place(v, at)
}

func (o *order) pop() Var {
	size := int32(len(o.heap) - 1)
	top, last := o.heap[0], o.heap[size]
	at := int32(0)
	for child := int32(1); child < size; child = 2*at + 1 {
		if child+1 < size && o.before(o.heap[child+1], o.heap[child]) {
			child++
		}
		if !o.before(o.heap[child], last) {
			break
		}
		o.place(o.heap[child], at)
		at = child
	}
	o.place(last, at)
	o.heap, o.position[top] = o.heap[:size], absent
	return top
}

func (o *order) bump(v Var) {
	o.activity[v] += o.increment
	if o.position[v] != absent {
		o.raise(v, o.position[v])
	}
}

func (o *order) decay(factor float64) {
	if o.increment /= factor; o.increment > maxActivity {
		for v := range o.activity {
			o.activity[v] /= maxActivity
		}
		o.increment /= maxActivity
	}
}
