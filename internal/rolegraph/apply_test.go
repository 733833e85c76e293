package rolegraph

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/rolegraph/script"
	"github.com/rolereach/rolereach/internal/rolegraph/store"
)

const office = `
add domain hr
add role service/desk greet
add role service/lead greet plan
add role hr/reader read
add role hr/clerk read file
add role hr/payroll read pay
add arc service/desk hr/clerk
`

func requireCan(t *testing.T, location, senior, junior string, want bool) {
	t.Helper()
	can, err := Can(t.Context(), location, senior, junior)
	require.NoError(t, err)
	require.Equal(t, want, can, "can %s %s", senior, junior)
}

// The paper discards a redundant cross arc, and would lose this access.
func TestCoveredArcComesBack(t *testing.T) {
	onBoth(t, func(t *testing.T, location string) {
		arc := Pair{"service/lead", "hr/reader"}
		mustApply(t, location, office+"add arc service/lead hr/reader")
		before := readState(t, location)
		require.NotContains(t, before.Minimal, arc)
		require.Equal(t, []Pair{arc}, before.Covered)

		mustApply(t, location, "delete arc service/desk hr/clerk")
		require.Equal(t, []Pair{arc, {"service/lead", "service/desk"}}, readState(t, location).Minimal)
		requireCan(t, location, arc[0], arc[1], true)
		requireCan(t, location, "service/desk", "hr/reader", false)
	})
}

func TestRefusalsSayWhyAndChangeNothing(t *testing.T) {
	onBoth(t, func(t *testing.T, location string) {
		mustApply(t, location, office+`
			add restriction service/lead hr/payroll
			add restriction hr/reader hr/clerk
			add restriction service/desk service/lead`)
		before := readState(t, location)
		const guard = "service/lead must not access hr/payroll, but would: service/lead -> service/desk -> "
		for text, message := range map[string]string{
			"add arc service/desk hr/payroll":                  "2:1: " + guard + "hr/payroll",
			"add privilege hr/clerk pay":                       "2:1: " + guard + "hr/clerk -> hr/payroll",
			"delete role hr/payroll\nadd role hr/payroll file": "3:1: " + guard + "hr/clerk -> hr/payroll",
			"add privilege hr/reader file":                     "2:1: hr/reader must not access hr/clerk, but would: both are the role hr/clerk",
			"delete privilege service/lead plan":               "2:1: service/desk must not access service/lead, but would: both are the role service/lead",
			"add restriction hr/clerk hr/reader":               "2:1: hr/clerk must not access hr/reader, but would: hr/clerk -> hr/reader",
			"delete role hr/clerc":                             "2:13: there is no role hr/clerc; did you mean hr/clerk?",
			"add role servise/x y":                             "2:10: there is no domain servise; did you mean service?",
			"add role hr/clerk read":                           "2:10: the role hr/clerk is already there, with other privileges",
			"add arc hr/clerk service/desk":                    "2:9: an arc leads from a role of service to a role of another domain",
			"delete domain service":                            "2:15: the domain service cannot be deleted",
		} {
			_, err := Apply(t.Context(), location, parse(t, "add domain new\n"+text))
			require.ErrorAs(t, err, new(*Refusal), text)
			require.ErrorContains(t, err, "test.graph:"+message)
			require.Equal(t, before, readState(t, location))
		}
	})
}

func TestMergedRoleKeepsNamesArcsAndRestrictions(t *testing.T) {
	onBoth(t, func(t *testing.T, location string) {
		mustApply(t, location, office+`
			add role hr/auditor audit
			add role hr/inspector audit inspect
			add restriction service/desk hr/auditor
			add arc service/lead hr/auditor
			add privilege hr/auditor inspect`)
		closure, err := ReadClosure(t.Context(), location)
		require.NoError(t, err)
		require.Equal(t, map[string]string{"hr/auditor": "hr/inspector"}, closure.Merged)
		requireCan(t, location, "service/lead", "hr/auditor", true)
		requireCan(t, location, "service/lead", "hr/inspector", true)
		_, err = Apply(t.Context(), location, parse(t, "add arc service/desk hr/inspector"))
		require.ErrorContains(t, err, "service/desk must not access hr/auditor")
	})
}

func TestAbsentPrivilegeIsAWarningEvenAfterTheLastIsGone(t *testing.T) {
	folder := t.TempDir()
	mustApply(t, folder, office)
	warnings, err := Apply(t.Context(), folder, parse(t, "delete privilege hr/reader audit read write"))
	require.NoError(t, err)
	require.Equal(t, []string{
		"hr/reader does not have the privilege audit",
		"hr/reader has no privilege left, and is removed",
		"hr/reader does not have the privilege write",
	}, each(warnings, func(w source.Warning) string { return w.Message }))
}

// Enough names to split and join many pages, which is when SQLite leaves copies that secure_delete misses.
func TestHidingLeavesNoTraceInFreeSpace(t *testing.T) {
	const roles = 300
	name := func(i int) string { return fmt.Sprintf("hr/secret%03d%s", i*101%roles, strings.Repeat("_", i%200)) }
	onBoth(t, func(t *testing.T, location string) {
		var build, hide strings.Builder
		for i := range roles {
			fmt.Fprintf(&build, "add role %s p%d\nadd arc service/desk %[1]s\n", name(i), i)
			if i%3 > 0 {
				fmt.Fprintf(&hide, "delete arc service/desk %s\n", name(i))
			}
		}
		stored := func() map[string]bool {
			names := map[string]bool{}
			for _, found := range regexp.MustCompile(`secret\d{3}|payroll`).FindAllString(providerBytes(t, location), -1) {
				names[found] = true
			}
			return names
		}
		mustApply(t, location, office+build.String()+"add restriction service/desk hr/payroll")
		require.Len(t, stored(), roles)
		mustApply(t, location, hide.String())
		require.Len(t, stored(), roles/3)

		_, err := Apply(t.Context(), location, parse(t, build.String()+"add arc service/desk hr/payroll"))
		require.ErrorAs(t, err, new(*Refusal))
		require.Len(t, stored(), roles/3, "a refused script shows nothing")
		mustApply(t, location, "delete domain hr")
		require.Empty(t, stored())
	})
}

func TestNamesAreOnlyData(t *testing.T) {
	names := []string{
		"hr", "HR", "..", ".", `..\up`, "CON", "provider.db", "main", `x"; DROP TABLE role; --`, "it's", "$1 @role {store}",
		"é", "e\u0301", "人事 😀", "007", "7", "null", `["a"]`, strings.Repeat("long", script.MaxNameLength/4),
	}
	onBoth(t, func(t *testing.T, location string) {
		text := "add role service/desk greet\n"
		var want []Pair
		for _, name := range names {
			role := name + "/" + name
			text += fmt.Sprintf("add domain %s\nadd role %s %[1]s\nadd role %[3]s %[1]s extra\n", script.Quote(name), script.Quote(role), script.Quote(name+"/../top"))
			text += fmt.Sprintf("add arc service/desk %s\nadd restriction %[1]s %s\n", script.Quote(role), script.Quote(name+"/../top"))
			want = append(want, Pair{"service/desk", role})
		}
		mustApply(t, location, text)
		got := readState(t, location)
		require.ElementsMatch(t, want, got.Secure)
		require.Len(t, got.Local, len(names))
		for _, role := range got.Roles {
			if role.Domain() != serviceName {
				require.Contains(t, role.Privileges, role.Domain())
			}
		}
		if !isServer(location) {
			for _, file := range fileNames(t, location) {
				require.Regexp(t, `^(provider|domain-\d+\.1)\.db$`, file)
			}
		}
	})
}

func manyDomains(n int) string {
	text := "add role service/desk greet\n"
	for i := range n {
		text += fmt.Sprintf("add domain d%d\nadd role d%[1]d/r p\nadd arc service/desk d%[1]d/r\n", i)
	}
	return text
}

// SQLite can attach only ten files to one connection.
func TestOneTransactionSpansDozensOfDomains(t *testing.T) {
	const domains = 24
	onBoth(t, func(t *testing.T, location string) {
		mustApply(t, location, manyDomains(domains))
		before, growth := readState(t, location), ""
		for i := range domains {
			growth += fmt.Sprintf("add role d%d/s q\nadd privilege d%[1]d/r q\n", i)
		}
		_, err := Apply(t.Context(), location, parse(t, growth+"delete role d0/absent"))
		require.ErrorAs(t, err, new(*Refusal))
		require.Equal(t, before, readState(t, location))
		mustApply(t, location, growth)
		require.Len(t, readState(t, location).Secure, 3*domains)
	})
}

func TestTooManyDomainsAreRefused(t *testing.T) {
	folder := t.TempDir()
	_, err := Apply(t.Context(), folder, parse(t, manyDomains(maxDomains+1)))
	require.EqualError(t, err, "test.graph:602:12: a database holds at most 200 domains besides service")
	require.Equal(t, []string{"provider.db"}, fileNames(t, folder))
}

func TestNewerSchemaIsRefused(t *testing.T) {
	for _, id := range []store.DomainID{service, 1} {
		onBoth(t, func(t *testing.T, location string) {
			w := startWriter(t, location, office)
			w.domain(id, store.Writing).Exec(`UPDATE @schema_version SET version = version + 1`)
			require.NoError(t, w.tx.Commit())

			const message = "has schema version 2, and this rolereach knows only version 1"
			_, err := Apply(t.Context(), location, parse(t, "add role hr/new x"))
			require.ErrorContains(t, err, message)
			require.NotErrorAs(t, err, new(*Refusal))
			_, err = Can(t.Context(), location, "service/desk", "hr/payroll")
			require.ErrorContains(t, err, message)
		})
	}
}

func TestReadersMakeNoDatabase(t *testing.T) {
	onBoth(t, func(t *testing.T, location string) {
		for range 2 {
			_, err := ReadClosure(t.Context(), location)
			require.ErrorContains(t, err, "holds no role graph")
			_, err = Can(t.Context(), location, "service/a", "service/b")
			require.ErrorContains(t, err, "holds no role graph")
		}
		require.NoDirExists(t, location)
	})
}
