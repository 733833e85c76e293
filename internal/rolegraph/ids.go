package rolegraph

import (
	"strconv"

	"github.com/rolereach/rolereach/internal/rolegraph/store"
)

const (
	serviceName                = "service"
	service     store.DomainID = 0
	serialBits                 = 32
)

// roleID is a domain's number followed by a serial number, so each domain's roles are one range.
type roleID int64

func (r roleID) domain() store.DomainID { return store.DomainID(r >> serialBits) }

func firstRole(d store.DomainID) roleID { return roleID(d) << serialBits }

func lastRole(d store.DomainID) roleID { return firstRole(d+1) - 1 }

// pair is an arc, or an entry of a closure: the senior can access the junior.
type pair struct{ senior, junior roleID }

// MarshalJSON writes the pair as [pairsParameter] reads it.
func (p pair) MarshalJSON() ([]byte, error) {
	text := strconv.AppendInt([]byte{'['}, int64(p.senior), 10)
	return append(strconv.AppendInt(append(text, ','), int64(p.junior), 10), ']'), nil
}

// The first parameter of a statement as a table. DISTINCT also keeps a planner from decoding it again in an inner loop.
const (
	rolesParameter = `(SELECT DISTINCT CAST(value AS bigint) AS id FROM {values}($1))`
	pairsParameter = `(SELECT DISTINCT CAST(value ->> 0 AS bigint) AS senior, CAST(value ->> 1 AS bigint) AS junior FROM {tuples}($1))`
)

func queryPairs(s *store.Store, query string, args ...any) []pair {
	return store.Rows(s, func(p *pair) []any { return []any{&p.senior, &p.junior} }, query, args...)
}

func seniors(pairs []pair) []roleID { return each(pairs, func(p pair) roleID { return p.senior }) }

func juniors(pairs []pair) []roleID { return each(pairs, func(p pair) roleID { return p.junior }) }

func each[From, To any](from []From, convert func(From) To) []To {
	to := make([]To, len(from))
	for i, value := range from {
		to[i] = convert(value)
	}
	return to
}
