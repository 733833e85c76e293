package certificate

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/policy"
)

// maxConjunctions bounds the users of one cube, since checking it takes memory in their square.
const maxConjunctions = 1000

type document struct {
	Version   int           `json:"version"`
	Overrides Overrides     `json:"overrides,omitzero"`
	Claims    []storedClaim `json:"claims"`
}

// Write writes the certificate as JSON, with one step or cube on each line.
func (c *Certificate) Write(w io.Writer) error {
	var compact bytes.Buffer
	encoder := json.NewEncoder(&compact)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(document{c.version(), c.Overrides, c.claims}); err != nil {
		return err
	}
	text := layOut(compact.Bytes())
	if len(text) > source.MaxFileSize {
		return fmt.Errorf("the certificate would be larger than %d MiB, the most that can be read back", source.MaxFileSize>>20)
	}
	_, err := w.Write(text)
	return err
}

// layOut indents compact JSON down to the lists of steps and cubes, whose items stay whole.
func layOut(compact []byte) []byte {
	const listDepth = 5
	text, depth, quoted := make([]byte, 0, 2*len(compact)), 0, false
	breakLine := func(indent int) {
		if depth <= listDepth {
			text = append(text, "\n          "[:1+2*indent]...)
		}
	}
	for i := 0; i < len(compact); i++ {
		b := compact[i]
		if !quoted && (b == '}' || b == ']') {
			breakLine(depth - 1)
			depth--
		}
		switch text = append(text, b); {
		case b == '"':
			quoted = !quoted
		case b == '\\', !quoted && b == '[' && compact[i+1] == ']':
			i++
			text = append(text, compact[i])
		case quoted:
		case b == '{' || b == '[':
			depth++
			breakLine(depth)
		case b == ',' && depth <= listDepth:
			breakLine(depth)
		case b == ',' || b == ':':
			text = append(text, ' ')
		}
	}
	return text
}

// Read reads a certificate. The name is for messages. Bad content gives a [*source.Error].
func Read(name string, r io.Reader) (*Certificate, error) {
	text, warnings, err := source.Read(name, r, "")
	if err != nil {
		return nil, err
	}
	var d document
	err = json.Unmarshal([]byte(text), &d)
	var syntax *json.SyntaxError
	var mismatch *json.UnmarshalTypeError
	switch {
	case errors.As(err, &syntax):
		return nil, source.Errorf(positionAt(name, text, syntax.Offset-1), "not a certificate: %v", err)
	case d.Version > newestVersion:
		return nil, source.Errorf(positionAt(name, text, offsetOf(text, "version")),
			"the certificate has version %d, and this rolereach reads up to version %d: upgrade it, or make the certificate again", d.Version, newestVersion)
	case errors.As(err, &mismatch):
		return nil, source.Errorf(positionAt(name, text, mismatch.Offset-1), "not a certificate: a JSON %s does not belong here", mismatch.Value)
	case err != nil:
		return nil, source.Errorf(policy.Position{File: name}, "not a certificate: %v", err)
	}
	if f := d.validate(); f != nil {
		return nil, source.Errorf(positionAt(name, text, offsetOf(text, f.path)), "%s", f.message)
	}
	c := &Certificate{Overrides: d.Overrides, claims: d.Claims}
	if len(warnings) > 0 { // they advise --encoding, which is about the policy
		c.Warnings = []source.Warning{{Position: warnings[0].Position, Message: "the certificate is no longer in UTF-8, so its names may be misread"}}
	}
	return c, nil
}

// flaw is something wrong with a JSON value.
type flaw struct {
	path    string // the keys and indexes that lead to it, separated by spaces
	message string
}

// firstFlaw validates the list at a path.
func firstFlaw[T any](path string, items []T, validate func(T) *flaw) *flaw {
	for i, item := range items {
		if f := validate(item); f != nil {
			return &flaw{fmt.Sprintf("%s %d %s", path, i, f.path), f.message}
		}
	}
	return nil
}

func (d *document) validate() *flaw {
	switch {
	case d.Version < firstVersion:
		return &flaw{"version", `not a certificate: it needs a "version" of 1 or more`}
	case d.Claims == nil:
		return &flaw{"claims", `not a certificate: it has no "claims"`}
	}
	return firstFlaw("claims", d.Claims, storedClaim.validate)
}

func (c storedClaim) verdict() policy.Verdict {
	for _, v := range []policy.Verdict{policy.Reachable, policy.Unreachable} {
		if c.Verdict == v.String() {
			return v
		}
	}
	return policy.Unknown
}

func (c storedClaim) validate() *flaw {
	if c.Verdict != c.verdict().String() {
		return &flaw{"verdict", fmt.Sprintf("the verdict is %q, and must be reachable, unreachable or unknown", c.Verdict)}
	}
	return cmp.Or(c.Trace.validate(), c.Proof.validate())
}

func (t *storedTrace) validate() *flaw {
	if t == nil {
		return nil
	}
	return firstFlaw("trace steps", t.Steps, func(s storedStep) *flaw {
		if s.Action != policy.Assign.String() && s.Action != policy.Revoke.String() {
			return &flaw{"action", fmt.Sprintf("the action is %q, and must be assign or revoke", s.Action)}
		}
		return nil
	})
}

func (p *storedProof) validate() *flaw {
	switch {
	case p == nil:
		return nil
	case p.Kind != invariantKind && p.Kind != headcountKind && p.Kind != instanceKind:
		return &flaw{"proof kind", fmt.Sprintf("the kind of proof is %q, and must be invariant, headcount or instance", p.Kind)}
	}
	return cmp.Or(
		firstFlaw("proof invariant", p.Invariant, storedCube.validate),
		firstFlaw("proof seats", p.Landmarks, storedLandmark.validate),
		firstFlaw("proof eligible", p.Eligible, validateConjunction),
		firstFlaw("proof groups", p.Groups, func(g storedGroup) *flaw { return firstFlaw("order", g.Order, storedFact.validate) }),
		firstFlaw("proof ground", p.Ground, func(c []groundFact) *flaw { return firstFlaw("", c, groundFact.validate) }),
		firstFlaw("proof administrators", p.Administrators, validateConjunction),
		firstFlaw("proof witnesses", p.Witnesses, validateConjunction))
}

func (s groundFact) validate() *flaw {
	if _, fact, valid := s.parse(); !valid || fact.validate() != nil {
		return &flaw{message: fmt.Sprintf(`%q is not a fact about a member, such as "0 holds Doctor"`, s)}
	}
	return nil
}

func (s storedLandmark) validate() *flaw {
	if f := s.Fact.validate(); f != nil {
		return &flaw{"fact", f.message}
	}
	return firstFlaw("needed", s.Needed, storedCube.validate)
}

func (p storedCube) validate() *flaw {
	if len(p) > maxConjunctions {
		return &flaw{message: fmt.Sprintf("a cube may speak of at most %d users", maxConjunctions)}
	}
	return firstFlaw("", p, validateConjunction)
}

func validateConjunction(facts []storedFact) *flaw { return firstFlaw("", facts, storedFact.validate) }

func (s storedFact) validate() *flaw {
	if _, _, valid := s.parse(); !valid {
		return &flaw{message: fmt.Sprintf(`%q is not a fact such as "holds Doctor" or "subject"`, s)}
	}
	return nil
}

// offsetOf finds the value at a path in valid JSON, or else the last one on the way to it.
func offsetOf(text, path string) int64 {
	decoder := json.NewDecoder(strings.NewReader(text))
	var offset int64
	for key := range strings.FieldsSeq(path) {
		if !enter(decoder, key) {
			break
		}
		offset = decoder.InputOffset()
	}
	return int64(len(text) - len(strings.TrimLeft(text[offset:], " \t\n:,")))
}

// enter moves to just before the member of the next value that has the key or index.
func enter(decoder *json.Decoder, key string) bool {
	opening, err := decoder.Token()
	for i := 0; err == nil && decoder.More(); i++ {
		var name json.Token = strconv.Itoa(i)
		if opening == json.Delim('{') {
			name, _ = decoder.Token()
		}
		if name == key {
			return true
		}
		err = decoder.Decode(new(json.RawMessage))
	}
	return false
}

func positionAt(file, text string, offset int64) policy.Position {
	before := text[:max(0, min(offset, int64(len(text))))]
	line := before[strings.LastIndexByte(before, '\n')+1:]
	return policy.Position{File: file, Line: int32(1 + strings.Count(before, "\n")), Column: int32(1 + utf8.RuneCountInString(line))}
}
