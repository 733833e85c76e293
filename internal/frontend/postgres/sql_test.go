package postgres

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/frontend"
)

func TestHowAnnGetsPayroll(t *testing.T) {
	const roles = "CREATE USER postgres SUPERUSER; CREATE USER ann NOINHERIT; CREATE USER bob; CREATE ROLE hr; CREATE ROLE payroll;"
	const heirWithAdmin = "GRANT postgres TO ann WITH INHERIT TRUE, SET FALSE; GRANT payroll TO hr WITH ADMIN TRUE;"
	for _, c := range []struct {
		why          string
		version      Version
		grants, want string
	}{
		{"superusers are trusted", 15, "", ""},
		{"SET ROLE reaches what is not inherited", 15, "GRANT payroll TO ann;", `SET ROLE "payroll";`},
		{"ADMIN OPTION works through membership", 15, "GRANT hr TO bob; GRANT payroll TO hr WITH ADMIN OPTION;",
			`SET ROLE "hr"; GRANT "payroll" TO "ann"; SET ROLE "payroll";`},
		{"SET ROLE reaches CREATEROLE", 15, "GRANT hr TO ann; ALTER ROLE hr CREATEROLE;", `SET ROLE "hr"; GRANT "payroll" TO "ann"; SET ROLE "payroll";`},
		{"only a superuser grants a superuser role", 15, "ALTER ROLE payroll SUPERUSER; ALTER ROLE ann CREATEROLE; GRANT payroll TO postgres WITH ADMIN OPTION;", ""},
		{"a circular grant is refused", 15, "GRANT ann TO payroll; GRANT payroll TO bob WITH ADMIN OPTION;", ""},
		{"CREATEROLE breaks a circle", 15, "GRANT ann TO payroll; ALTER ROLE ann CREATEROLE;",
			`SET ROLE "ann"; REVOKE "ann" FROM "payroll"; GRANT "payroll" TO "ann"; SET ROLE "payroll";`},
		{"CREATEROLE needs ADMIN", 16, "ALTER ROLE ann CREATEROLE;", ""},
		{"bare membership gives nothing", 16, "GRANT payroll TO ann WITH SET FALSE;", ""},
		{"inheriting is having", 16, "GRANT payroll TO ann WITH INHERIT TRUE, SET FALSE;", `SET ROLE "ann";`},
		{"SET is not inherited", 16, "GRANT hr TO ann WITH INHERIT TRUE, SET FALSE; GRANT payroll TO hr WITH INHERIT FALSE;", ""},
		{"ADMIN is inherited", 16, "GRANT hr TO ann WITH INHERIT TRUE, SET FALSE; GRANT payroll TO hr WITH ADMIN TRUE, INHERIT FALSE, SET FALSE;",
			`SET ROLE "ann"; GRANT "payroll" TO "ann" WITH INHERIT TRUE, SET TRUE; SET ROLE "payroll";`},
		{"the bootstrap superuser stands in for any grantor", 16, heirWithAdmin + "GRANT hr TO ann WITH SET FALSE;",
			`SET ROLE "ann"; GRANT "payroll" TO "ann" WITH INHERIT TRUE, SET TRUE GRANTED BY "postgres"; SET ROLE "payroll";`},
		{"its heir still needs a membership", 16, heirWithAdmin, ""},
		{"one role must be both heir and member", 16, "CREATE ROLE ops; GRANT postgres TO ops WITH SET FALSE; GRANT ops TO ann; " +
			"GRANT payroll TO hr WITH ADMIN TRUE; GRANT hr TO ann WITH SET FALSE;",
			`-- This is refused until one role both inherits from "postgres" and is a member of "hr". ` +
				`SET ROLE "ops"; GRANT "payroll" TO "ann" WITH INHERIT TRUE, SET TRUE GRANTED BY "postgres"; SET ROLE "payroll";`},
	} {
		p := parse(t, importDump(t, c.version, roles+c.grants))
		assert.Equal(t, c.want, strings.Join(statementsOf(ask(t, p, about(p, "ann", goal(p, "payroll")))), " "), c.why)
	}
}

func TestDefaultProperties(t *testing.T) {
	const roles = "CREATE USER postgres SUPERUSER; CREATE USER ann; CREATE USER backup; GRANT pg_read_server_files TO backup WITH ADMIN OPTION;"
	for grants, want := range map[string]string{
		"":                           "",
		"ALTER ROLE ann SUPERUSER;":  "",
		"ALTER ROLE ann CREATEROLE;": "pg_execute_server_program pg_read_server_files pg_write_server_files",
		"GRANT postgres TO ann;":     "superuser pg_execute_server_program pg_read_server_files pg_write_server_files",
	} {
		p := parse(t, importDump(t, 15, roles+grants))
		var violated []string
		for _, property := range p.Properties {
			if ask(t, p, property) != nil {
				violated = append(violated, property.Name)
			}
		}
		assert.Equal(t, want, strings.Join(violated, " "), grants)
	}
}

func TestIdentifiers(t *testing.T) {
	require.Equal(t, `"a""; DROP ROLE é\"`, identifier(`a"; DROP ROLE é\`))
	require.Equal(t, `U&"a\+00000A\+00005C""\+00202E"`, identifier("a\n\\\"\u202e"))
}

func TestOtherPoliciesHaveNoSQL(t *testing.T) {
	doc, err := frontend.Registry{Frontend{}}.Load(t.Context(), frontend.FromReader("f", strings.NewReader("roles payroll\nuser ann # not from "+formatMarker)), frontend.Overrides{})
	require.NoError(t, err)
	require.Empty(t, doc.Scripts)
}
