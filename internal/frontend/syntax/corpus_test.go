package syntax

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/testkit/testenv"
)

func TestPublicPolicies(t *testing.T) {
	type size struct {
		format                          Format
		roles, users, rules, properties int
	}
	sizes := map[string]size{
		"Bank1.arbac":           {FormatARBAC, 531, 2000, 5138, 1},
		"Bank4.arbac":           {FormatARBAC, 531, 2000, 5123, 1},
		"Hospital1.arbac":       {FormatARBAC, 15, 1093, 25, 1},
		"Hospital4.arbac":       {FormatARBAC, 14, 1093, 24, 1},
		"University1.arbac":     {FormatARBAC, 34, 944, 445, 1},
		"University4.arbac":     {FormatARBAC, 34, 944, 445, 1},
		"example3.arbac":        {FormatARBAC, 6, 6, 11, 1},
		"newusers.arbac":        {FormatARBAC, 6, 6, 1, 1},
		"policy1.arbac":         {FormatARBAC, 15, 10, 18, 1},
		"policy2.arbac":         {FormatARBAC, 15, 10, 25, 1},
		"policy3.arbac":         {FormatARBAC, 15, 10, 19, 1},
		"policy4.arbac":         {FormatARBAC, 15, 10, 19, 1},
		"policy8.arbac":         {FormatARBAC, 15, 10, 18, 1},
		"university_policy.txt": {FormatSectioned, 32, 0, 53, 6},
		"Bank1AS.txt":           {FormatASASP, 530, 1, 5138, 0},
		"Hos1.txt":              {FormatASASP, 15, 1093, 25, 0},
		"Hos4MultiCa.txt":       {FormatASASP, 15, 1092, 25, 0},
	}
	corpus := testenv.Corpus(t)
	for name, want := range sizes {
		t.Run(name, func(t *testing.T) {
			text, err := os.ReadFile(filepath.Join(corpus, name))
			require.NoError(t, err)
			doc := mustParse(t, string(text))
			p := doc.Policy
			assert.Equal(t, want, size{doc.Format, len(p.Roles), len(p.Users), len(p.Rules), len(p.Properties)})
			for _, warning := range doc.Warnings {
				assert.Contains(t, warning.Message, "repeats the rule")
			}
			exported := written(t, WritePolicy, p)
			assert.True(t, strings.HasSuffix(exported, written(t, WritePolicy, mustParse(t, exported).Policy)))
		})
	}
}
