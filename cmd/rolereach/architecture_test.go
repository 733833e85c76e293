package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/rolereach/rolereach"

// places is files and folders of the module, separated by spaces. A folder covers all that is below it, and "." everything.
type places string

func (p places) has(name string) bool {
	return slices.ContainsFunc(strings.Fields(string(p)), func(place string) bool {
		return place == "." || name == place || strings.HasPrefix(name, place+"/")
	})
}

// importRule says that no code in from, other than exempt, imports what is in banned and not in allowed.
type importRule struct {
	name            string
	from, exempt    places
	banned, allowed places
	directOnly      bool // what is imported may itself import what is banned
}

const (
	belowBackend places = "policy internal/core internal/support internal/proof/evidence "
	// The role formats, in syntax, are the project's own languages, which anything may read and write.
	sharedFrontend places = "internal/frontend/registry internal/frontend/source internal/frontend/syntax"
	// These are about one kind of input, and so may import its front end.
	kindSpecific places = "internal/cli/importcmd internal/cli/generate.go internal/bench/workload internal/bench/experiment/attributes.go internal/engine/planner internal/testkit "
)

var importRules = []importRule{
	{name: "policy stands alone", from: "policy", banned: "."},
	{name: "logic is the backend's first layer", from: "logic", banned: ".", allowed: belowBackend},
	{name: "translate is its second", from: "translate", banned: ".", allowed: belowBackend + "logic"},
	{name: "solver is its third", from: "solver", banned: ".", allowed: belowBackend + "logic translate"},
	{name: "backward is its last", from: "backward", banned: ".", allowed: belowBackend + "logic translate solver"},
	{name: "the checker shares nothing with the engines", from: "internal/proof/certificate", banned: "internal/engine logic translate solver backward"},
	{name: "front ends only read and word", from: "internal/frontend", banned: "internal/engine internal/analysis internal/report internal/cli", allowed: "internal/engine/planner"},
	{name: "engines know no front end", from: "internal/engine", exempt: "internal/engine/planner", banned: "internal/frontend"},
	// What is allowed is followed, and the translation to roles imports the front ends' interface.
	{name: "the planners know only the attribute model", from: "internal/engine/planner", banned: ".", allowed: "policy internal/support internal/frontend/abac"},
	{name: "engines only decide", from: "internal/engine", banned: "internal/analysis internal/report internal/cli"},
	{name: "analyses do not print", from: "internal/analysis", banned: "internal/report internal/cli"},
	{name: "only tests use the test kit", from: ".", exempt: "internal/testkit", banned: "internal/testkit"},
}

// frontEndRules has rules for each folder of a particular front end, so that a new one is covered at once.
func frontEndRules(t *testing.T) (rules []importRule) {
	t.Helper()
	entries, err := os.ReadDir(filepath.Join(root, "internal", "frontend"))
	require.NoError(t, err)
	for _, entry := range entries {
		if folder := "internal/frontend/" + entry.Name(); entry.IsDir() && !sharedFrontend.has(folder) {
			rules = append(rules, importRule{
				name: entry.Name() + " is reached through the registry", from: ".", banned: places(folder),
				exempt: kindSpecific + "internal/frontend/registry " + places(folder), directOnly: true,
			}, importRule{
				name: "no analysis or report depends on " + entry.Name(), from: "internal/analysis internal/report", banned: places(folder),
			})
		}
	}
	require.NotEmpty(t, rules)
	return rules
}

// dependency is an import of one of the module's packages. Both paths are from the module's root.
type dependency struct{ file, imported string }

// dependencies reads every file but the tests, whatever platform it is for.
func dependencies(t *testing.T) (all []dependency) {
	t.Helper()
	require.NoError(t, fs.WalkDir(os.DirFS(root), ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(root, name), nil, parser.ImportsOnly)
		require.NoError(t, err)
		for _, spec := range file.Imports {
			imported, err := strconv.Unquote(spec.Path.Value)
			require.NoError(t, err)
			if rest, inside := strings.CutPrefix(imported, module); inside {
				all = append(all, dependency{name, path.Clean("." + rest)})
			}
		}
		return nil
	}))
	return all
}

// violations follows the imports of the files that the rule is about, and of all that they import in turn.
func (r importRule) violations(all []dependency) (found []dependency) {
	todo := slices.DeleteFunc(slices.Clone(all), func(d dependency) bool { return !r.from.has(d.file) || r.exempt.has(d.file) })
	for seen := map[string]bool{}; len(todo) > 0; todo = todo[1:] {
		switch next := todo[0]; {
		case r.banned.has(next.imported) && !r.allowed.has(next.imported):
			found = append(found, next)
		case !r.directOnly && !seen[next.imported]:
			seen[next.imported] = true
			todo = append(todo, slices.DeleteFunc(slices.Clone(all), func(d dependency) bool { return path.Dir(d.file) != next.imported })...)
		}
	}
	return found
}

func TestImportsFollowTheArchitecture(t *testing.T) {
	all := dependencies(t)
	for _, rule := range slices.Concat(importRules, frontEndRules(t)) {
		t.Run(rule.name, func(t *testing.T) {
			// A rule about a folder that has moved would hold for ever.
			for place := range strings.FieldsSeq(string(rule.from + " " + rule.exempt + " " + rule.banned + " " + rule.allowed)) {
				_, err := os.Stat(filepath.Join(root, place))
				require.NoError(t, err)
			}
			for _, d := range rule.violations(all) {
				assert.Fail(t, d.file+" imports "+d.imported)
			}
		})
	}
}
