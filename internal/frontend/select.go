package frontend

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/policy"
)

// Selection picks properties by name, or by number from 1. A name may be missing from one document, but not from all.
type Selection struct {
	Names []string // none picks every property

	found []string
	known []string // the names that were met
}

// Apply leaves a document that has just been read only the chosen properties, in their order.
// Its policy is changed in place, so that a translation still knows it. The error is that of [Selection.Missing] so far.
func (s *Selection) Apply(doc *Document) error {
	if len(s.Names) == 0 {
		return nil
	}
	var kept []policy.Property
	names := make([]string, len(doc.Policy.Properties))
	for i, property := range doc.Policy.Properties {
		names[i] = property.Name
	}
	for i, property := range doc.Policy.Properties {
		wanted := slices.Contains(s.Names, property.Name)
		if number := strconv.Itoa(i + 1); slices.Contains(s.Names, number) && !slices.Contains(names, number) {
			wanted, s.found = true, append(s.found, number)
		}
		if wanted {
			kept, s.found = append(kept, property), append(s.found, property.Name)
		}
	}
	doc.Policy.Properties, s.known = kept, append(s.known, names...)
	return s.Missing(doc.Name)
}

// Missing is an error about the first name that no document has had. where names the documents.
func (s *Selection) Missing(where string) error {
	for _, name := range s.Names {
		if !slices.Contains(s.found, name) {
			return fmt.Errorf("%s has no property %q%s", where, name, source.DidYouMean(name, s.known))
		}
	}
	return nil
}
