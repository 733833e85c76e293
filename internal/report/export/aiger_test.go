package export

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/internal/testkit/testenv"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// simulator runs a binary AIGER file, and shares no code with the writer.
type simulator struct {
	inputs int
	next   []uint64
	output uint64
	gates  [][2]uint64
}

func readAIGER(t *testing.T, file []byte) *simulator {
	t.Helper()
	r := bufio.NewReader(bytes.NewReader(file))
	var s simulator
	var nodes, latches, gates int
	_, err := fmt.Fscanf(r, "aig %d %d %d 1 %d\n", &nodes, &s.inputs, &latches, &gates)
	require.NoError(t, err)
	require.Equal(t, nodes, s.inputs+latches+gates)
	s.next = make([]uint64, latches+1)
	for i := range s.next {
		_, err = fmt.Fscanf(r, "%d\n", &s.next[i])
		require.NoError(t, err)
	}
	s.next, s.output = s.next[:latches], s.next[latches]
	for i := range gates {
		first, _ := binary.ReadUvarint(r)
		second, err := binary.ReadUvarint(r)
		require.NoError(t, err)
		left := uint64(2*(1+s.inputs+latches+i)) - first
		s.gates = append(s.gates, [2]uint64{left, left - second})
	}
	return &s
}

// canRaise searches the circuit's states, trying 64 input vectors at a time. It gives Unknown past maxStates.
func (s *simulator) canRaise(maxStates int) policy.Verdict {
	nodes := make([]uint64, 1+s.inputs+len(s.next)+len(s.gates))
	value := func(lit uint64) uint64 { return nodes[lit/2] ^ -(lit & 1) }
	queue := []string{string(make([]byte, len(s.next)))}
	seen, next := map[string]bool{queue[0]: true}, make([]byte, len(s.next))
	for ; len(queue) > 0 && len(seen) < maxStates; queue = queue[1:] {
		for base := 0; base < 1<<s.inputs; base += 64 {
			s.evaluate(nodes, value, queue[0], base)
			if value(s.output) != 0 {
				return policy.Reachable
			}
			for lane := range min(64, 1<<s.inputs) {
				for i, lit := range s.next {
					next[i] = byte(value(lit) >> lane & 1)
				}
				if !seen[string(next)] {
					seen[string(next)], queue = true, append(queue, string(next))
				}
			}
		}
	}
	if len(queue) > 0 {
		return policy.Unknown
	}
	return policy.Unreachable
}

func (s *simulator) evaluate(nodes []uint64, value func(uint64) uint64, state string, base int) {
	for i := range s.inputs {
		nodes[1+i] = 0
		for lane := range 64 {
			nodes[1+i] |= uint64((base+lane)>>i&1) << lane
		}
	}
	for i := range len(state) {
		nodes[1+s.inputs+i] = -uint64(state[i])
	}
	for i, gate := range s.gates {
		nodes[1+s.inputs+len(state)+i] = value(gate[0]) & value(gate[1])
	}
}

func circuitOf(t *testing.T, p *policy.Policy) []byte {
	t.Helper()
	var file bytes.Buffer
	require.NoError(t, WriteAIGER(&file, translate.Compile(p, p.Properties[0])))
	return file.Bytes()
}

func trueVerdict(t *testing.T, p *policy.Policy) policy.Verdict {
	t.Helper()
	result, err := exhaustive.Search(t.Context(), p, p.Properties[0])
	require.NoError(t, err)
	return result.Verdict
}

func TestCircuitAgreesWithExhaustiveSearch(t *testing.T) {
	const seeds = 200
	for _, shape := range generate.Shapes() {
		tally := map[policy.Verdict]int{}
		for seed := range uint64(seeds) {
			p := generate.Small(shape, seed)
			verdict := readAIGER(t, circuitOf(t, p)).canRaise(20000)
			if tally[verdict]++; verdict != policy.Unknown {
				require.Equal(t, trueVerdict(t, p), verdict, "shape %v, seed %d\n%s", shape, seed, generate.Describe(p))
			}
		}
		require.Less(t, tally[policy.Unknown], seeds/20, shape)
		require.Greater(t, min(tally[policy.Reachable], tally[policy.Unreachable]), seeds/10, shape)
	}
}

// Each of three offices bars the others and the goal, and the goal needs all three, so it takes four equal users.
func TestCircuitKeepsEnoughEqualUsers(t *testing.T) {
	const a, b, c, x, y, goal = 0, 1, 2, 3, 4, 5
	none := policy.And(policy.Not(policy.Member(a)), policy.Not(policy.Member(b)), policy.Not(policy.Member(c)))
	for users, want := range map[int]policy.Verdict{3: policy.Unreachable, 4: policy.Reachable, 50: policy.Reachable} {
		p := &policy.Policy{
			Roles: strings.Fields("a b c x y goal"),
			Rules: []policy.Rule{
				{Target: a, Pre: none}, {Target: b, Pre: none}, {Target: c, Pre: none},
				{Target: x, Admin: policy.Member(a)},
				{Target: y, Admin: policy.Member(b), Pre: policy.Member(x)},
				{Target: goal, Admin: policy.Member(c), Pre: policy.And(policy.Member(y), none)},
			},
			Users:      make([]policy.User, users),
			Properties: []policy.Property{{Condition: policy.And(policy.Member(goal), none)}},
		}
		circuit := readAIGER(t, circuitOf(t, p))
		require.Equal(t, want, circuit.canRaise(1<<20), users)
		require.LessOrEqual(t, len(circuit.next), 4*len(p.Roles))
	}
}

func TestABCAgreesWithExhaustiveSearch(t *testing.T) {
	abc, dir := testenv.Program(t, "berkeley-abc"), t.TempDir()
	var script strings.Builder
	var want, got []policy.Verdict
	for _, shape := range generate.Shapes() {
		for seed := range uint64(15) {
			p, name := generate.Small(shape, seed), fmt.Sprintf("%d.aig", len(want))
			require.NoError(t, os.WriteFile(filepath.Join(dir, name), circuitOf(t, p), 0o600))
			fmt.Fprintf(&script, "read %s; pdr;", name)
			want = append(want, trueVerdict(t, p))
		}
	}
	// ABC names a latch's other signals by appending to its name.
	suffixed := &policy.Policy{
		Roles: []string{"checked", "checked_in", "checkedL"}, Users: []policy.User{{Name: "u"}}, Rules: []policy.Rule{{Target: 0}, {Target: 1}, {Target: 2}},
		Properties: []policy.Property{{Condition: policy.And(policy.Member(0), policy.Member(1), policy.Member(2))}},
	}
	require.NoError(t, os.WriteFile(filepath.Join(dir, "suffixed.aig"), circuitOf(t, suffixed), 0o600))
	script.WriteString("read suffixed.aig; pdr;")
	want = append(want, policy.Reachable)
	cmd := exec.CommandContext(t.Context(), abc, "-q", script.String())
	cmd.Dir = dir
	said, err := cmd.CombinedOutput()
	require.NoError(t, err)
	for line := range strings.Lines(string(said)) {
		if strings.Contains(line, "was asserted") {
			got = append(got, policy.Reachable)
		} else if strings.Contains(line, "Property proved") {
			got = append(got, policy.Unreachable)
		}
	}
	require.Equal(t, want, got, "%s", said)
}
