package certificate

import (
	"slices"
	"strconv"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// A file has the lowest version that can hold its proofs, so that older programs read all that they could check.
const (
	firstVersion    = 1
	instanceVersion = 2
	newestVersion   = instanceVersion
)

const (
	invariantKind = "invariant"
	headcountKind = "headcount"
	instanceKind  = "instance"
)

// Claim is a verdict on one property, with its evidence.
type Claim struct {
	Property policy.Property
	Verdict  policy.Verdict
	Trace    *policy.Trace   // for Reachable
	Proof    *evidence.Proof // for Unreachable
}

// Overrides records the command line's changes to the question. Nothing in this
// package acts on them: evidence is judged against the policy that the caller gives.
type Overrides struct {
	Goal       []string `json:"goal,omitempty"`
	User       string   `json:"user,omitempty"`
	Trust      []string `json:"trust,omitempty"`
	Newcomers  bool     `json:"newcomers,omitempty"`
	AdminRoles []string `json:"admin_roles,omitempty"`
}

// String gives the flags as on a command line. It is empty when there are none.
func (o Overrides) String() string {
	var flags []string
	add := func(flag string, names ...string) {
		if list := strings.Join(names, ","); list != "" {
			flags = append(flags, flag+" "+list)
		}
	}
	add("--goal", o.Goal...)
	add("--user", o.User)
	add("--trust", o.Trust...)
	add("--admin-roles", o.AdminRoles...)
	if o.Newcomers {
		flags = append(flags, "--newcomers")
	}
	return strings.Join(flags, " ")
}

// Certificate holds claims about one policy, by name and so apart from it.
type Certificate struct {
	Overrides Overrides
	Warnings  []source.Warning // from reading it
	claims    []storedClaim
}

type storedClaim struct {
	Property string       `json:"property"`
	Verdict  string       `json:"verdict"`
	Trace    *storedTrace `json:"trace,omitempty"`
	Proof    *storedProof `json:"proof,omitempty"`
}

type storedTrace struct {
	Witness   string           `json:"witness"`
	Newcomers []storedNewcomer `json:"newcomers,omitempty"`
	Steps     []storedStep     `json:"steps"`
}

type storedNewcomer struct {
	Name  string   `json:"name"`
	Kind  string   `json:"kind,omitempty"`
	Roles []string `json:"roles"`
}

type storedStep struct {
	Action string `json:"action"`
	Admin  string `json:"admin"`
	User   string `json:"user"`
	Role   string `json:"role"`
}

type storedProof struct {
	Kind      string           `json:"kind"`
	Invariant []storedCube     `json:"invariant"`
	Landmarks []storedLandmark `json:"seats,omitempty"`
	Eligible  storedCube       `json:"eligible,omitempty"`

	Groups         []storedGroup  `json:"groups,omitempty"`
	Ground         [][]groundFact `json:"ground,omitempty"`
	Administrators storedCube     `json:"administrators,omitempty"`
	Witnesses      storedCube     `json:"witnesses,omitempty"`
}

type storedGroup struct {
	Size    int          `json:"size"`
	Roles   []string     `json:"roles"`
	Subject bool         `json:"subject,omitempty"`
	Trusted bool         `json:"trusted,omitempty"`
	Order   []storedFact `json:"order,omitempty"`
}

// groundFact is a member's number, a space and a [storedFact].
type groundFact string

func (s groundFact) parse() (m evidence.Member, f storedFact, valid bool) {
	number, fact, _ := strings.Cut(string(s), " ")
	n, err := strconv.ParseUint(number, 10, 16)
	return evidence.Member(n), storedFact(fact), err == nil
}

type storedLandmark struct {
	Fact   storedFact   `json:"fact"`
	Needed []storedCube `json:"needed"`
}

type storedCube [][]storedFact

// storedFact is a keyword, and for a fact about a role, a space and the role's name.
type storedFact string

// vocabulary has words for each kind of fact, plain and then negated.
type vocabulary [evidence.Trusted + 1][2]string

func (v *vocabulary) spell(f evidence.Fact, name func(policy.RoleID) string) string {
	text := v[f.Kind][0]
	if f.Negated {
		text = v[f.Kind][1]
	}
	if hasRole(f.Kind) {
		text += " " + name(f.Role)
	}
	return text
}

var keywords = vocabulary{
	evidence.Held:       {"holds", "lacks"},
	evidence.EverHeld:   {"ever-held", "never-held"},
	evidence.EverLacked: {"ever-lacked", "never-lacked"},
	evidence.Subject:    {"subject", "not-subject"},
	evidence.Trusted:    {"trusted", "not-trusted"},
}

// parse gives the fact without its Role, and the name of that role.
func (s storedFact) parse() (f evidence.Fact, role string, valid bool) {
	keyword, role, named := strings.Cut(string(s), " ")
	for kind, pair := range keywords {
		if keyword == pair[0] || keyword == pair[1] {
			f = evidence.Fact{Kind: evidence.FactKind(kind), Negated: keyword == pair[1]}
			return f, role, named == hasRole(f.Kind)
		}
	}
	return f, "", false
}

// New makes a certificate from claims about p, in the order of its properties.
// A verdict that comes without its evidence is stored as unknown.
func New(p *policy.Policy, claims []Claim) *Certificate {
	c := &Certificate{claims: make([]storedClaim, len(claims))}
	for i, claim := range claims {
		stored := storedClaim{Property: claim.Property.Name, Verdict: claim.Verdict.String()}
		switch {
		case claim.Verdict == policy.Reachable && claim.Trace != nil:
			stored.Trace = storeTrace(p.For(claim.Property), claim.Trace)
		case claim.Verdict == policy.Unreachable && claim.Proof != nil:
			stored.Proof = storeProof(p, claim.Proof)
		default:
			stored.Verdict = policy.Unknown.String()
		}
		c.claims[i] = stored
	}
	return c
}

// each maps a slice. The result is never nil, so that JSON has [] and not null.
func each[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

func storeTrace(p *policy.Policy, t *policy.Trace) *storedTrace {
	stored := &storedTrace{}
	for nth, kind := range t.Joined {
		person := p.Person(t, policy.UserID(len(p.Users)+nth))
		roles := each(person.Roles, func(r policy.RoleID) string { return p.Roles[r] })
		stored.Newcomers = append(stored.Newcomers, storedNewcomer{person.Name, p.Newcomers[kind].Name, roles})
	}
	name := func(u policy.UserID) string {
		if nth := int(u) - len(p.Users); nth >= 0 {
			return stored.Newcomers[nth].Name
		}
		return p.Users[u].Name
	}
	stored.Witness = name(t.Witness)
	stored.Steps = each(t.Steps, func(step policy.Step) storedStep {
		rule := &p.Rules[step.Rule]
		return storedStep{rule.Action.String(), name(step.Admin), name(step.User), p.Roles[rule.Target]}
	})
	return stored
}

func storeProof(p *policy.Policy, proof *evidence.Proof) *storedProof {
	fact := func(f evidence.Fact) storedFact {
		return storedFact(keywords.spell(f, func(r policy.RoleID) string { return p.Roles[r] }))
	}
	conjunctions := func(cube evidence.Cube) storedCube {
		return each(cube, func(conjunction evidence.Conjunction) []storedFact { return each(conjunction, fact) })
	}
	stored := &storedProof{Kind: invariantKind, Invariant: each(proof.Invariant, conjunctions)}
	if h := proof.Headcount; h != nil {
		stored.Kind, stored.Eligible = headcountKind, conjunctions(h.Eligible)
		stored.Landmarks = each(h.Landmarks, func(l evidence.Landmark) storedLandmark {
			return storedLandmark{fact(l.Fact), each(l.Needed, conjunctions)}
		})
	}
	if in := proof.Instance; in != nil {
		stored.Kind, stored.Administrators, stored.Witnesses = instanceKind, conjunctions(in.Administrators), conjunctions(in.Witnesses)
		stored.Groups = each(in.Groups, func(g evidence.Group) storedGroup {
			return storedGroup{g.Size, each(g.Roles, func(r policy.RoleID) string { return p.Roles[r] }), g.Subject, g.Trusted, each(g.Order, fact)}
		})
		stored.Ground = each(in.Invariant, func(c evidence.GroundCube) []groundFact {
			return each(c, func(f evidence.GroundFact) groundFact {
				return groundFact(strconv.Itoa(int(f.Member)) + " " + string(fact(f.Fact)))
			})
		})
	}
	return stored
}

func (c *Certificate) version() int {
	if slices.ContainsFunc(c.claims, func(s storedClaim) bool { return s.Proof != nil && s.Proof.Kind == instanceKind }) {
		return instanceVersion
	}
	return firstVersion
}
