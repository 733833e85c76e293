package postgres

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/internal/testkit/pgtest"
	"github.com/rolereach/rolereach/internal/testkit/testenv"
	"github.com/rolereach/rolereach/policy"
)

var clusters = flag.Int("clusters", 12, "how many random clusters to try on each server")

func TestInstalledServer(t *testing.T) {
	t.Parallel()
	testServer(t, "")
}

func TestOtherServers(t *testing.T) {
	t.Parallel()
	folders := filepath.SplitList(os.Getenv("ROLEREACH_POSTGRES"))
	if len(folders) == 0 {
		testenv.Missing(t, "postgres-versions", "ROLEREACH_POSTGRES lists no servers; .ci/install-postgres prints a value for it")
	}
	for i, folder := range folders {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			t.Parallel()
			testServer(t, folder)
		})
	}
}

// server is a throw-away cluster, and the judge of what the policy says of it.
type server struct {
	*pgtest.Cluster
	conn                         *pgx.Conn
	version                      Version
	carriedOut, refuted, cleared int
}

func testServer(t *testing.T, binaries string) {
	s := &server{Cluster: pgtest.StartFrom(t, binaries)}
	var err error
	s.conn, err = pgx.Connect(t.Context(), s.URL(pgtest.Superuser, "postgres")+"&default_query_exec_mode=exec")
	require.NoError(t, err)
	defer s.conn.Close(t.Context())
	s.version, err = ParseVersion(s.conn.PgConn().ParameterStatus("server_version"))
	require.NoError(t, err)
	s.run(t, grantEverything)

	for i, c := range circularClusters(s.version) {
		t.Run(fmt.Sprintf("v%d/circular%d", s.version, i), func(t *testing.T) { s.judge(t, c) })
	}
	for i, c := range heirClusters(s.version) {
		t.Run(fmt.Sprintf("v%d/heir%d", s.version, i), func(t *testing.T) { s.judge(t, c) })
	}
	for seed := range uint64(*clusters) {
		c := randomCluster(rand.New(rand.NewPCG(seed, uint64(s.version))), s.version)
		t.Run(fmt.Sprintf("v%d/seed%d", s.version, seed), func(t *testing.T) { s.judge(t, c) })
	}
	t.Logf("version %d: %d runs carried out, %d goals stayed unreachable, %d runs awaited a revocation", s.version, s.carriedOut, s.refuted, s.cleared)
	require.Positive(t, s.carriedOut)
	require.Positive(t, s.refuted)
}

func (s *server) run(t *testing.T, statements ...string) {
	t.Helper()
	script := strings.Join(statements, "\n")
	require.NoError(t, s.conn.PgConn().Exec(t.Context(), script).Close(), script)
}

func (s *server) truth(t *testing.T, query string, args ...any) (answer bool) {
	t.Helper()
	require.NoError(t, s.conn.QueryRow(t.Context(), query, args...).Scan(&answer))
	return answer
}

func (s *server) judge(t *testing.T, c sample) {
	s.run(t, c.script)
	defer func() {
		if t.Failed() {
			t.Log(c.script)
		}
		s.run(t, "ROLLBACK")
		for _, role := range c.roles { // members first, so that no grantor goes before its grants
			s.run(t, "DROP OWNED BY "+identifier(role))
		}
		for _, role := range c.roles {
			s.run(t, "DROP ROLE "+identifier(role))
		}
	}()
	p := s.importEveryWay(t, c)
	for _, user := range c.users {
		s.judgeGoals(t, c, p, []string{user}, true)
	}
	s.judgeGoals(t, c, p, c.users, false)
}

func (s *server) importEveryWay(t *testing.T, c sample) *policy.Policy {
	live, err := ReadServer(t.Context(), s.URL(c.users[0], "postgres"))
	require.NoError(t, err)
	text := policyText(t, live)
	require.Equal(t, text, importDump(t, s.version, framed("CREATE USER postgres SUPERUSER;"+c.script)))
	dump, err := s.Command(t.Context(), "pg_dumpall", "--roles-only").Output()
	require.NoError(t, err)
	require.Equal(t, text, importDump(t, s.version, string(dump)))
	return parse(t, text)
}

// judgeGoals asks whether each of the users can get each role, or be a superuser, when only they act.
func (s *server) judgeGoals(t *testing.T, c sample, p *policy.Policy, users []string, alone bool) {
	var unreachable [][2]string
	for _, user := range users {
		for _, role := range slices.Concat(c.roles, []string{superuserMarker, "pg_read_server_files"}) {
			property := goal(p, lex.Canonical(role))
			if role == superuserMarker {
				property = p.Properties[0]
			}
			property.Alone = alone
			if run := ask(t, p, about(p, lex.Canonical(user), property)); run != nil {
				s.carryOut(t, c, run, role)
			} else {
				unreachable = append(unreachable, [2]string{user, role})
			}
		}
	}
	if len(unreachable) == 0 {
		return
	}
	s.run(t, "BEGIN")
	_, err := s.conn.Exec(t.Context(), "CALL grant_everything($1, $2)", users, slices.Concat(users, c.users, c.roles))
	require.NoError(t, err)
	maySet := "MEMBER"
	if s.version.hasGrantOptions() {
		maySet = "SET"
	}
	for _, claim := range unreachable {
		require.False(t, s.truth(t, `SELECT EXISTS (SELECT FROM pg_roles acting, pg_roles wanted
			WHERE (wanted.rolname = $2 OR acting.rolsuper) AND pg_has_role($1, acting.oid, $3) AND pg_has_role(acting.oid, wanted.oid, 'USAGE'))`,
			claim[0], claim[1], maySet), "%q gets %q, alone: %v", claim[0], claim[1], alone)
		s.refuted++
	}
	s.run(t, "ROLLBACK")
}

func (s *server) carryOut(t *testing.T, c sample, run *frontend.Run, role string) {
	as := func(party *frontend.Party, statements []string) string {
		user := c.users[slices.IndexFunc(c.users, func(name string) bool { return lex.Canonical(name) == party.Value })]
		return "SET SESSION AUTHORIZATION " + identifier(user) + ";\n" + strings.Join(statements, "\n")
	}
	s.run(t, "BEGIN")
	defer s.run(t, "ROLLBACK")
	for _, step := range run.Steps {
		script := as(step.Admin, step.Statements)
		if strings.Contains(script, "refused as circular") {
			require.NotSame(t, step.Admin, step.Target, "one who acts alone never waits for a revocation")
			require.ErrorContains(t, s.conn.PgConn().Exec(t.Context(), script).Close(), "is a member of role")
			s.cleared++
			return
		}
		s.run(t, script)
	}
	require.Len(t, run.Closing, 1)
	s.run(t, as(run.Witness, run.Closing))
	require.True(t, s.truth(t, `SELECT EXISTS (SELECT FROM pg_roles me, pg_roles wanted WHERE me.rolname = current_user
		AND (me.rolsuper OR wanted.rolname = $1 AND pg_has_role(wanted.oid, 'USAGE')))`, role), "%q after %q", role, statementsOf(run))
	s.carriedOut++
}

// grantEverything has each actor, in each role that they can set, try every grant until nothing changes.
const grantEverything = `
CREATE FUNCTION memberships() RETURNS text LANGUAGE sql AS 'SELECT string_agg(m::text, '' '' ORDER BY m::text) FROM pg_auth_members m';
CREATE FUNCTION attempt(statement text) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
	EXECUTE statement;
	RETURN true;
EXCEPTION WHEN insufficient_privilege OR invalid_grant_operation OR internal_error THEN -- the last is "no possible grantors"
	RETURN false;
END $$;
CREATE PROCEDURE grant_everything(actors text[], members text[]) LANGUAGE plpgsql AS $$
DECLARE
	before text; actor text; acting text; granted text; member text;
	roles text[] := ARRAY(SELECT rolname FROM pg_roles WHERE rolname !~ '^pg_' OR rolname = 'pg_read_server_files');
	options text := CASE WHEN current_setting('server_version_num')::int >= 160000 THEN 'WITH INHERIT TRUE, SET TRUE' ELSE '' END;
BEGIN
	SET LOCAL client_min_messages = error;
	members := ARRAY(SELECT name FROM unnest(members) WITH ORDINALITY AS m(name, place) GROUP BY name ORDER BY min(place));
	LOOP
		before := memberships();
		FOREACH actor IN ARRAY actors LOOP
			EXECUTE format('SET SESSION AUTHORIZATION %I', actor);
			FOREACH acting IN ARRAY roles LOOP
				CONTINUE WHEN NOT attempt(format('SET ROLE %I', acting));
				FOREACH member IN ARRAY members LOOP
					FOREACH granted IN ARRAY roles LOOP
						IF attempt(format('GRANT %I TO %I %s', granted, member, options)) THEN
							PERFORM attempt(format('GRANT %I TO %I WITH ADMIN OPTION', granted, member));
						ELSIF pg_has_role('postgres', 'USAGE') THEN
							PERFORM attempt(format('GRANT %I TO %I %s GRANTED BY postgres', granted, member, options));
						END IF;
					END LOOP;
				END LOOP;
			END LOOP;
		END LOOP;
		EXIT WHEN before = memberships();
	END LOOP;
	RESET SESSION AUTHORIZATION;
END $$`
