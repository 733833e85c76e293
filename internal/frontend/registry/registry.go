// Package registry lists the front ends.
package registry

import (
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/abac/asroles"
	"github.com/rolereach/rolereach/internal/frontend/postgres"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
)

// All has a line for each front end. A later one is asked first.
func All() frontend.Registry {
	return frontend.Registry{
		syntax.Frontend{},
		postgres.Frontend{},
		asroles.Frontend{},
	}
}
