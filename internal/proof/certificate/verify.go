package certificate

import (
	"context"
	"errors"
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// Outcome is the judgement on one claim. Its evidence is mapped to the present
// policy as far as that is possible, whether or not it holds there.
type Outcome struct {
	Claim
	Rejection *Rejection // nil when the evidence proves the verdict
}

// Report has an outcome for each of a policy's properties, in order, and then a
// rejected one for each claim that is about none of them.
type Report []Outcome

// Proved reports whether there is a property, and every claim and every property has evidence that holds.
func (r Report) Proved() bool {
	return len(r) > 0 && !slices.ContainsFunc(r, func(o Outcome) bool { return o.Rejection != nil })
}

// Verify judges a certificate against p, a valid policy. Goals come from p alone. The only error is the context's.
func Verify(ctx context.Context, p *policy.Policy, c *Certificate) (Report, error) {
	claims, strays, err := c.pair(ctx, p)
	if err != nil {
		return nil, err
	}
	report := make(Report, len(claims))
	for i, claim := range claims {
		if report[i], err = judge(ctx, p, p.Properties[i], claim); err != nil {
			return nil, err
		}
	}
	for _, claim := range strays {
		stray := Claim{Property: policy.Property{Name: claim.Property}, Verdict: claim.verdict()}
		report = append(report, Outcome{stray, reject(WellFormed, "the policy has no property for this claim")})
	}
	return report, nil
}

// Resolve finds earlier evidence for one property of p. With no Rejection it
// decides the property. Otherwise its Trace or Proof, if any, is what is left
// after dropping whatever the policy no longer has: a hint, and no more.
func Resolve(ctx context.Context, p *policy.Policy, property policy.Property, c *Certificate) (Outcome, error) {
	best, err := judge(ctx, p, property, storedClaim{})
	for _, claim := range c.claims {
		if err != nil || best.Rejection == nil {
			break
		}
		if claim.Property == property.Name {
			var o Outcome
			if o, err = judge(ctx, p, property, claim); o.Rejection == nil || best.Trace == nil && best.Proof == nil {
				best = o
			}
		}
	}
	return best, err
}

// judge gives the zero Outcome with an error.
func judge(ctx context.Context, p *policy.Policy, property policy.Property, claim storedClaim) (Outcome, error) {
	o, r := Outcome{Claim: Claim{Property: property, Verdict: claim.verdict()}}, newResolver(p, property)
	var err error
	switch {
	case o.Verdict == policy.Reachable && claim.Trace != nil:
		if o.Trace, err = r.trace(ctx, claim.Trace); err == nil {
			err = r.checkTrace(o.Trace)
		}
	case o.Verdict == policy.Unreachable && claim.Proof != nil:
		o.Proof = r.proof(claim.Proof)
		if err = CheckProof(ctx, p, property, o.Proof); errors.As(err, &o.Rejection) && r.gap != "" {
			o.Rejection.Reason += "; " + r.gap
		}
	case o.Verdict == policy.Unknown:
		err = reject(WellFormed, "the certificate has no evidence for this property")
	default:
		err = reject(WellFormed, "the certificate says %v, and has no evidence of that", o.Verdict)
	}
	if err != nil && !errors.As(err, &o.Rejection) {
		return Outcome{}, err
	}
	return o, nil
}

func (r *resolver) checkTrace(t *policy.Trace) error {
	if r.gap != "" {
		return reject(Run, "%s", r.gap)
	}
	if err := r.policy.Replay(r.property, t); err != nil {
		return reject(Run, "%v", err)
	}
	return nil
}

// pair gives each property the claim with its name, or the zero claim, and lists the claims left over.
func (c *Certificate) pair(ctx context.Context, p *policy.Policy) (claims, strays []storedClaim, err error) {
	properties, offered := map[string][]int{}, map[string][]int{}
	for i, property := range p.Properties {
		properties[property.Name] = append(properties[property.Name], i)
	}
	for i, claim := range c.claims {
		offered[claim.Property] = append(offered[claim.Property], i)
	}
	claims, strays = make([]storedClaim, len(p.Properties)), slices.Clone(c.claims)
	for name, namesakes := range properties {
		picked, err := c.share(ctx, p, namesakes, offered[name])
		if err != nil {
			return nil, nil, err
		}
		for n, i := range picked {
			claims[namesakes[n]], strays[i] = c.claims[i], storedClaim{}
		}
	}
	return claims, slices.DeleteFunc(strays, func(s storedClaim) bool { return s.verdict() == policy.Unknown }), nil
}

// share deals claims to properties with one name: in order, unless that fails and another way proves them all.
func (c *Certificate) share(ctx context.Context, p *policy.Policy, properties, claims []int) ([]int, error) {
	if len(claims) < max(2, len(properties)) {
		return claims, nil
	}
	var err error
	proves := func(claim, property int) bool {
		var o Outcome
		if err == nil {
			o, err = judge(ctx, p, p.Properties[property], c.claims[claim])
		}
		return err == nil && o.Rejection == nil
	}
	inOrder := true
	for n, property := range properties {
		inOrder = inOrder && proves(claims[n], property)
	}
	if !inOrder {
		if picked := match(each(properties, func(property int) []int {
			return slices.DeleteFunc(slices.Clone(claims), func(claim int) bool { return !proves(claim, property) })
		})); picked != nil {
			return picked, err
		}
	}
	return claims[:len(properties)], err
}
