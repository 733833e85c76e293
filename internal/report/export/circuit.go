package export

import (
	"bufio"
	"encoding/binary"
	"fmt"
)

// wire is an AIGER literal: twice a node's number, plus one when it is inverted.
type wire uint32

const (
	low  wire = 0
	high wire = 1
)

func (w wire) not() wire { return w ^ 1 }

func (w wire) invertedIf(invert bool) wire {
	if invert {
		return w.not()
	}
	return w
}

// circuit is an and-inverter graph, numbered as the binary format needs: inputs, latches, and then gates.
type circuit struct {
	inputs int
	next   []wire // by latch
	gates  [][2]wire
	known  map[[2]wire]wire
}

func newCircuit(inputs, latches int) *circuit {
	return &circuit{inputs: inputs, next: make([]wire, latches), known: map[[2]wire]wire{}}
}

func (c *circuit) input(i int) wire { return wire(2 * (1 + i)) }

func (c *circuit) latch(i int) wire { return c.input(c.inputs + i) }

func (c *circuit) gate(i int) wire { return c.latch(len(c.next) + i) }

func (c *circuit) and(a, b wire) wire {
	a, b = max(a, b), min(a, b)
	switch b {
	case low, a.not():
		return low
	case high, a:
		return a
	}
	operands := [2]wire{a, b}
	out, built := c.known[operands]
	if !built {
		out = c.gate(len(c.gates))
		c.known[operands], c.gates = out, append(c.gates, operands)
	}
	return out
}

func (c *circuit) or(a, b wire) wire { return c.and(a.not(), b.not()).not() }

func (c *circuit) xor(a, b wire) wire { return c.or(c.and(a, b.not()), c.and(a.not(), b)) }

// equals is high when the width inputs from first on are n in binary, the lowest bit first.
func (c *circuit) equals(first, width, n int) wire {
	all := high
	for bit := width - 1; bit >= 0; bit-- {
		all = c.and(all, c.input(first+bit).invertedIf(n>>bit&1 == 0))
	}
	return all
}

// write gives everything up to the symbol table. The caller learns of a failed write when it flushes out.
func (c *circuit) write(out *bufio.Writer, output wire) {
	fmt.Fprintf(out, "aig %d %d %d 1 %d\n", c.inputs+len(c.next)+len(c.gates), c.inputs, len(c.next), len(c.gates))
	for _, next := range c.next {
		fmt.Fprintln(out, next)
	}
	fmt.Fprintln(out, output)
	for i, operands := range c.gates {
		deltas := binary.AppendUvarint(out.AvailableBuffer(), uint64(c.gate(i)-operands[0]))
		_, _ = out.Write(binary.AppendUvarint(deltas, uint64(operands[0]-operands[1])))
	}
}
