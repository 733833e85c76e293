package postgres

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/frontend/source"
)

func fixture(t testing.TB, version Version) string {
	t.Helper()
	text, err := os.ReadFile(fmt.Sprintf("../../../fixtures/company-%d.sql", version))
	require.NoError(t, err)
	return string(text)
}

func TestWhatDoesNotBearOnRolesChangesNothing(t *testing.T) {
	const roles, grants = "CREATE USER ann; CREATE ROLE staff; CREATE ROLE boss;\n", "\nGRANT staff TO ann;"
	want := importDump(t, 15, framed(roles+grants))
	for _, noise := range []string{
		"\\restrict key\n\\unrestrict key\n\\connect \"it's\"\n",
		"-- GRANT boss TO ann; it's off\n/* /* GRANT boss TO ann; */ ' */ ;",
		"COMMENT ON ROLE ann IS 'it''s;\nGRANT boss TO ann;\n\\i more\n-- \\';",
		`SECURITY LABEL FOR p ON ROLE ann IS E'\'; GRANT boss TO ann; \\';`,
		`SET standard_conforming_strings = off; COMMENT ON ROLE ann IS '\'; GRANT boss TO ann;';`,
		"COMMENT ON ROLE ann IS $a$ $$; GRANT boss TO ann; $a$;",
		`ALTER ROLE ann SET search_path TO '$user', 'a;b'; ALTER ROLE ann IN DATABASE d SET "x.y" TO 'superuser';`,
		"ALTER ROLE ann CONNECTION LIMIT -1 VALID UNTIL 'infinity' ENCRYPTED PASSWORD 'secret' PASSWORD NULL CREATEDB;",
		"GRANT SET ON PARAMETER work_mem TO ann; CREATE TABLESPACE t OWNER ann LOCATION '/t'; REVOKE ALL ON TABLESPACE t FROM ann;",
		"DROP ROLE IF EXISTS later; SET SESSION AUTHORIZATION boss; RESET SESSION AUTHORIZATION;",
		"gRaNt STAFF to Ann;",
	} {
		assert.Equal(t, want, importDump(t, 15, framed(roles+noise+grants)), noise)
	}
}

func TestOrderOfStatementsChangesNothing(t *testing.T) {
	require.Equal(t,
		importDump(t, 16, "CREATE USER a; CREATE USER b; CREATE ROLE c; CREATE ROLE d; GRANT c, d TO a, b WITH ADMIN OPTION;"),
		importDump(t, 16, "CREATE ROLE d; CREATE ROLE c; CREATE USER b; CREATE USER a; GRANT d, c TO b, a WITH ADMIN TRUE;"))
}

func TestDumpAsEditorsSaveIt(t *testing.T) {
	dump := fixture(t, 15)
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(dump)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for _, saved := range []string{"\uFEFF" + dump, strings.ReplaceAll(dump, "\n", "\r\n"), string(wide), strings.ReplaceAll(dump, "ë", "\xeb")} {
		require.Equal(t, importDump(t, 15, dump), importDump(t, 15, saved))
	}
}

func TestDeclaredEncoding(t *testing.T) {
	for _, c := range []struct{ declared, given, saved, want string }{
		{"WIN1251", "", "\xe4\xe0", "да"},
		{"ISO_8859_5", "", "\xd4\xd0", "да"},
		{"LATIN2", "", "\xb3", "ł"},
		{"SJIS", "", "\x95\x5c", "表"},
		{"WIN1251", "", "да", "да"},
		{"WIN1251", "latin1", "\xe4", "ä"},
	} {
		dump := framed(fmt.Sprintf("SET client_encoding = '%s';\nCREATE ROLE \"%s\";", c.declared, c.saved))
		cluster, warnings, err := ReadDump("dump", strings.NewReader(dump), DumpOptions{Version: 15, Encoding: c.given})
		require.NoError(t, err)
		assert.Contains(t, cluster.names(), c.want)
		assert.Empty(t, warnings)
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	dump := fixture(t, 15)
	for size := range strings.Index(dump, closingComment) + len(closingComment) {
		_, _, err := ReadDump("dump", strings.NewReader(dump[:size]), DumpOptions{Version: 15})
		require.Error(t, err, size)
	}
}

func TestBadDumps(t *testing.T) {
	for statement, want := range map[string]string{
		"REVOKE a FROM b;":                                          "2:1: this statement is not understood",
		"DO $$ BEGIN GRANT a TO b; END $$;":                         "2:1: this statement is not understood",
		"UPDATE pg_authid SET rolpassword = 'secret';":              "2:1: this statement is not understood",
		`\i secret.sql`:                                             "2:1: this psql command is not understood",
		`\echo \\ GRANT a TO b;`:                                    "2:1: this psql command is not understood",
		"ALTER ROLE a RENAME TO c;":                                 "2:14: this option of a role is not understood",
		"CREATE ROLE c IN ROLE a;":                                  "2:15: this option of a role is not understood",
		"ALTER ROLE a PASSWORD 'my' secret;":                        "2:28: this option of a role is not understood",
		"ALTER ROLE a PASSWORD 'secret;":                            "2:23: this string never ends",
		"ALTER ROLE a PASSWORD 'secret'":                            "2:1: this statement never ends",
		"ALTER ROLE a PASSWORD;":                                    "a value is missing",
		`CREATE ROLE "é;`:                                           "2:13: this quoted name never ends",
		"/* GRANT":                                                  "2:1: this comment never ends",
		"CREATE ROLE 'secret';":                                     "2:13: expected the name of a role",
		"CREATE ROLE a;":                                            "the role a is created twice",
		"ALTER ROLE c LOGIN;":                                       "the role c is altered, but not created",
		"DROP ROLE a;":                                              "the role a is dropped after it is created",
		"GRANT a TO c;":                                             "2:7: a grant names the role c, which is not defined",
		"GRANT a b;":                                                "2:9: expected TO",
		"GRANT a TO b CASCADE;":                                     "2:14: this part of a grant is not understood",
		"GRANT a TO b WITH GRANT OPTION;":                           "2:19: this option of a grant is not understood",
		"GRANT a TO b WITH SET 1;":                                  "2:23: expected TRUE, FALSE or OPTION",
		"GRANT a TO b WITH INHERIT TRUE;":                           "2:7: this grant is from PostgreSQL 16 or later, and not 15",
		"GRANT a TO b; GRANT b TO a;":                               "is circular",
		`GRANT "pg_can.superuser" TO a;`:                            "a name that PostgreSQL reserves",
		"CREATE ROLE é; CREATE ROLE e\u0301;":                       "differ only in how Unicode spells them",
		"-- Dumped from database version 17.2":                      "2:1: the dump is from PostgreSQL 17, and not 15",
		"-- Dumped from database version 9.6.1":                     "PostgreSQL 9 is not supported",
		"CREATE ROLE " + strings.Repeat("x", 253) + ";":             "longer than PostgreSQL allows",
		"SET" + strings.Repeat(" x", maxStatementWords):             "longer than the limit",
		"GRANT " + list("a", 2000) + " TO " + list("b", 2000) + ";": "more grants than the limit",
	} {
		_, _, err := ReadDump("dump", strings.NewReader("CREATE ROLE a; CREATE ROLE b;\n"+statement), DumpOptions{Version: 15})
		if assert.ErrorContains(t, err, want) {
			assert.NotContains(t, err.Error(), "secret")
		}
	}
}

// Decoding changes both of these names, though a server and psql take them as they are.
func TestNamesCannotRewriteADump(t *testing.T) {
	const opener, closer = "\"a\u2028/*\"", `"*/--"`
	for dump, want := range map[string]string{
		"CREATE ROLE \"\uFEFFpg_read_server_files\";": "a name that PostgreSQL reserves",
		"CREATE USER ann; CREATE ROLE dba SUPERUSER; CREATE ROLE " + opener + "; CREATE ROLE " + closer + ";\n" +
			"-- User Config " + opener + "\nGRANT dba TO ann;\nGRANT " + closer + " TO ann;": "cuts this comment",
	} {
		_, _, err := ReadDump("dump", strings.NewReader(framed(dump)), DumpOptions{Version: 15})
		assert.ErrorContains(t, err, want)
	}
}

func list(name string, count int) string { return name + strings.Repeat(","+name, count-1) }

func TestVersionOfADump(t *testing.T) {
	read := func(dump string, given Version) (Version, string) {
		c, warnings, err := ReadDump("dump", strings.NewReader(dump), DumpOptions{Version: given})
		if err != nil {
			return 0, err.Error()
		}
		return c.version, fmt.Sprint(warnings)
	}
	for _, c := range []struct {
		dump        string
		given, want Version
		message     string
	}{
		{fixture(t, 15), 0, 0, "give --server-version"},
		{fixture(t, 15), 15, 15, "[]"},
		{fixture(t, 15), 16, 16, "if the server is older"},
		{fixture(t, 17), 0, 16, "so 16 is assumed"},
		{fixture(t, 17), 17, 17, "[]"},
		{fixture(t, 15) + "-- Dumped from database version 15.4 (Debian)", 0, 15, "[]"},
		{"CREATE ROLE a;", 15, 15, "nothing shows that it is complete"},
	} {
		version, message := read(c.dump, c.given)
		assert.Equal(t, c.want, version)
		assert.Contains(t, message, c.message)
	}
}

// FuzzDump checks that whatever is accepted becomes a policy that reads back.
func FuzzDump(f *testing.F) {
	f.Add(fixture(f, 15), false)
	f.Add(fixture(f, 17), true)
	for _, name := range awkwardNames() {
		f.Add(fmt.Sprintf("CREATE USER %s; CREATE USER b; GRANT %[1]s TO b WITH ADMIN OPTION, SET FALSE;", quoted(name)), true)
	}
	f.Fuzz(func(t *testing.T, dump string, isNew bool) {
		c, _, err := ReadDump("dump", strings.NewReader(dump), DumpOptions{Version: map[bool]Version{false: oldest, true: newest}[isNew]})
		if err != nil {
			return
		}
		text, _, err := source.Read("imported", strings.NewReader(policyText(t, c)), "")
		require.NoError(t, err)
		require.NoError(t, parse(t, text).Validate())
	})
}
