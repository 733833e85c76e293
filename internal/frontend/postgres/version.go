package postgres

import (
	"fmt"
	"strconv"
	"strings"
)

// Version is a major version of PostgreSQL. The zero value is "not known".
type Version int

// The tests confirm the rules of each version from oldest to newest on a server.
const (
	oldest       Version = 15
	grantOptions Version = 16 // each grant has its own INHERIT and SET, and CREATEROLE no longer grants
	newest       Version = 18
)

// ParseVersion reads a version such as 15, 16.4 or 18beta1, and refuses one whose rules are not known.
func ParseVersion(text string) (Version, error) {
	text = strings.TrimSpace(text)
	major, err := strconv.Atoi(strings.TrimSuffix(text, strings.TrimLeft(text, "0123456789")))
	if err != nil {
		return 0, fmt.Errorf("a version of PostgreSQL is a number such as %d or %d.4", oldest, newest)
	}
	if v := Version(major); v >= oldest && v <= newest {
		return v, nil
	}
	return 0, fmt.Errorf("PostgreSQL %d is not supported: only the rules of versions %d to %d are known", major, oldest, newest)
}

func (v Version) hasGrantOptions() bool { return v >= grantOptions }

// serverAccess lists the predefined roles that reach the server's files or programs.
func serverAccess() []string {
	return []string{"pg_execute_server_program", "pg_read_server_files", "pg_write_server_files"}
}

// addPredefined adds the roles and grants that a new cluster has and that a dump leaves out.
func (c *Cluster) addPredefined() {
	monitoring := []string{"pg_read_all_settings", "pg_read_all_stats", "pg_stat_scan_tables"}
	for since, names := range map[Version][]string{
		15: append(append(serverAccess(), monitoring...), "pg_checkpoint", "pg_monitor", "pg_read_all_data", "pg_signal_backend", "pg_write_all_data"),
		16: {"pg_create_subscription", "pg_use_reserved_connections"},
		17: {"pg_maintain"},
		18: {"pg_signal_autovacuum_worker"},
	} {
		for _, name := range names {
			if since <= c.version && c.roles[name] == nil {
				c.roles[name] = &attributes{inherit: true}
			}
		}
	}
	for _, name := range monitoring {
		c.grants = append(c.grants, grant{role: name, member: "pg_monitor", inherit: true, set: true})
	}
}
