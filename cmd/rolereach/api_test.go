package main

import (
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Another module cannot name an internal type, so it could not use an API that mentions one.
func TestThePublicAPIMentionsNoInternalType(t *testing.T) {
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(name string) (io.ReadCloser, error) {
		file, err := exec.CommandContext(t.Context(), "go", "list", "-export", "-f", "{{.Export}}", name).Output()
		if err != nil {
			return nil, err
		}
		return os.Open(strings.TrimSpace(string(file)))
	})
	for _, folder := range []string{".", "policy", "logic", "translate", "solver", "backward"} {
		pkg, err := compiled.Import(path.Join(module, folder))
		require.NoError(t, err)
		require.NotZero(t, pkg.Scope().Len())
		for _, name := range pkg.Scope().Names() {
			if token.IsExported(name) {
				walk := typeWalk{pkg: pkg, seen: map[types.Type]bool{}}
				walk.visit(pkg.Scope().Lookup(name).Type())
				assert.Empty(t, walk.internal, "%s.%s", pkg.Name(), name)
			}
		}
	}
}

// typeWalk collects the internal types that a caller of pkg can see from some type.
type typeWalk struct {
	pkg      *types.Package
	seen     map[types.Type]bool
	internal []string
}

// declared is a named type or an alias.
type declared interface {
	Obj() *types.TypeName
	TypeArgs() *types.TypeList
	TypeParams() *types.TypeParamList
}

func (w *typeWalk) visit(t types.Type) {
	if w.seen[t] {
		return
	}
	w.seen[t] = true
	switch t := t.(type) {
	case declared:
		w.visitDeclared(t)
	case *types.Struct:
		for field := range t.Fields() {
			if field.Exported() || field.Embedded() {
				w.visit(field.Type())
			}
		}
	case *types.Interface:
		w.visitMethods(t)
		for embedded := range t.EmbeddedTypes() {
			w.visit(embedded)
		}
	case *types.Union:
		for term := range t.Terms() {
			w.visit(term.Type())
		}
	case *types.Signature:
		w.visitConstraints(t.TypeParams())
		w.visit(t.Params())
		w.visit(t.Results())
	case *types.Tuple:
		for variable := range t.Variables() {
			w.visit(variable.Type())
		}
	case *types.Map:
		w.visit(t.Key())
		w.visit(t.Elem())
	case interface{ Elem() types.Type }:
		w.visit(t.Elem())
	}
}

func (w *typeWalk) visitDeclared(t declared) {
	for argument := range t.TypeArgs().Types() {
		w.visit(argument)
	}
	switch name := t.Obj(); {
	case name.Pkg() == w.pkg:
		w.visitConstraints(t.TypeParams())
		if alias, isAlias := t.(*types.Alias); isAlias {
			w.visit(alias.Rhs())
			return
		}
		w.visit(name.Type().Underlying())
		w.visitMethods(types.NewPointer(name.Type()))
	case name.Pkg() != nil && strings.HasPrefix(name.Pkg().Path(), module+"/internal/"):
		w.internal = append(w.internal, name.Pkg().Name()+"."+name.Name())
	}
}

func (w *typeWalk) visitMethods(t types.Type) {
	for method := range types.NewMethodSet(t).Methods() {
		if method.Obj().Exported() {
			w.visit(method.Obj().Type())
		}
	}
}

func (w *typeWalk) visitConstraints(parameters *types.TypeParamList) {
	for parameter := range parameters.TypeParams() {
		w.visit(parameter.Constraint())
	}
}
