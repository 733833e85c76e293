package postgres

import (
	"maps"
	"slices"
)

// graph leads from each name to others.
type graph map[string][]string

func (g graph) add(from, to string) { g[from] = append(g[from], to) }

func (g graph) remove(from, to string) {
	g[from] = slices.DeleteFunc(g[from], func(name string) bool { return name == to })
}

func (g graph) reversed() graph {
	back := graph{}
	for from, names := range g {
		for _, to := range names {
			back.add(to, from)
		}
	}
	return back
}

// closure is the starts and everything that they lead to.
func (g graph) closure(starts ...string) map[string]bool {
	seen := map[string]bool{}
	for stack := slices.Clone(starts); len(stack) > 0; {
		name := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; !seen[name] {
			seen[name] = true
			stack = append(stack, g[name]...)
		}
	}
	return seen
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }
