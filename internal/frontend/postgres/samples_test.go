package postgres

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// sample is a script that makes roles. Its users are the login roles that are not superusers.
type sample struct {
	script       string
	roles, users []string
}

func awkwardNames() []string {
	return []string{
		"ann", "Ann", "user", "select", "true", "roles", "anyone", "Help desk", `say "hi"`, "it's; over", `back\slash`,
		"zoë", "経理", "cafe\u0301", "two\nlines", "-- no comment", "a,b # c", "superuser", "on", "$$", "100%s",
	}
}

func randomCluster(random *rand.Rand, version Version) (c sample) {
	names := awkwardNames()
	random.Shuffle(len(names), func(i, j int) { names[i], names[j] = names[j], names[i] })
	c.roles = names[:7]
	var script strings.Builder
	attribute := func(has bool, name string) string { return map[bool]string{true: " ", false: " NO"}[has] + name }
	for i, name := range c.roles {
		login, superuser := i < 2 || random.IntN(5) == 0, i >= 2 && random.IntN(8) == 0
		if login && !superuser {
			c.users = append(c.users, name)
		}
		fmt.Fprintf(&script, "CREATE ROLE %s;\nALTER ROLE %[1]s WITH%s%s%s%s PASSWORD 'md5%032d';\nCOMMENT ON ROLE %[1]s IS 'a;\n\\b ''c';\n", quoted(name),
			attribute(superuser, "SUPERUSER"), attribute(random.IntN(3) > 0, "INHERIT"), attribute(random.IntN(8) == 0, "CREATEROLE"), attribute(login, "LOGIN"), i)
	}
	for i, role := range append(c.roles[:7:7], "pg_read_server_files") {
		grantor := "postgres"
		for _, member := range c.roles[:i] { // so there is no circle
			if random.IntN(4) > 0 {
				continue
			}
			admin := random.IntN(2) == 0
			fmt.Fprintf(&script, "GRANT %s TO %s%s GRANTED BY %s;\n", quoted(role), quoted(member), randomOptions(random, version, admin), quoted(grantor))
			if admin && random.IntN(2) == 0 {
				grantor = member
			}
		}
	}
	c.script = script.String()
	return c
}

// quoted writes a name as pg_dumpall does.
func quoted(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

func randomOptions(random *rand.Rand, version Version, admin bool) string {
	var options []string
	if admin {
		options = append(options, "ADMIN OPTION")
	}
	if version.hasGrantOptions() {
		options = append(options, "INHERIT "+[]string{"TRUE", "FALSE"}[random.IntN(2)])
		if random.IntN(2) == 0 {
			options = append(options, "SET FALSE")
		}
	}
	if options == nil {
		return ""
	}
	return " WITH " + strings.Join(options, ", ")
}

// circularClusters have a role, team, that is a member of the login role app, and each a different right to grant it.
func circularClusters(version Version) (samples []sample) {
	scripts := []string{
		"GRANT app TO team; GRANT team TO lead WITH ADMIN OPTION;",
		"GRANT app TO team; ALTER ROLE lead CREATEROLE;",
		"GRANT app TO team; GRANT team TO lead; GRANT extra TO app; ALTER ROLE extra CREATEROLE;",
		"GRANT app TO lead; GRANT lead TO team; ALTER ROLE app CREATEROLE;",
		"GRANT app TO team; GRANT extra TO app; ALTER ROLE extra SUPERUSER;",
		"GRANT app TO team WITH ADMIN OPTION; GRANT team TO lead WITH ADMIN OPTION;",
	}
	if version.hasGrantOptions() {
		scripts = append(scripts, "GRANT app TO team WITH INHERIT FALSE, SET FALSE; GRANT extra TO app; ALTER ROLE extra SUPERUSER;")
	}
	for _, script := range scripts {
		script = strings.ReplaceAll(script, "OPTION;", "OPTION GRANTED BY postgres;")
		samples = append(samples, sample{
			script: "CREATE USER lead; CREATE ROLE team; CREATE USER app; CREATE ROLE extra; " + script,
			roles:  []string{"lead", "team", "app", "extra"},
			users:  []string{"lead", "app"},
		})
	}
	return samples
}

// heirClusters have a role, hr, whose ADMIN OPTION is of use only to a member who inherits from the bootstrap superuser.
func heirClusters(version Version) (samples []sample) {
	if !version.hasGrantOptions() {
		return nil
	}
	options := strings.NewReplacer(" idly;", " WITH INHERIT FALSE, SET FALSE;", " as heir;", " WITH INHERIT TRUE, SET FALSE;")
	for _, script := range []string{
		"GRANT hr TO ann idly; GRANT postgres TO ann as heir;",
		"GRANT hr TO ann idly; GRANT postgres TO extra as heir; GRANT extra TO ann;",
		"GRANT hr TO extra idly; GRANT postgres TO extra as heir; GRANT extra TO ann WITH INHERIT FALSE;",
		"GRANT hr TO ann idly; GRANT postgres TO extra as heir; GRANT extra TO ann WITH ADMIN TRUE, INHERIT FALSE, SET FALSE;",
		"GRANT hr TO extra idly; GRANT postgres TO ann as heir;",
		"GRANT hr TO ann idly; ALTER ROLE extra SUPERUSER; GRANT extra TO ann as heir;",
	} {
		samples = append(samples, sample{
			script: "CREATE USER ann; CREATE ROLE hr; CREATE ROLE payroll; CREATE ROLE extra; " +
				"GRANT payroll TO hr WITH ADMIN TRUE GRANTED BY postgres; " + options.Replace(script),
			roles: []string{"ann", "hr", "payroll", "extra"},
			users: []string{"ann"},
		})
	}
	return samples
}
