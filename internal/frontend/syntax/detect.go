package syntax

import (
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
)

// Detect tells the format of a text from its first statements. Text that is in
// no format counts as .policy, whose reader then says what is wrong.
func Detect(text string) Format {
	s := lex.NewScanner("", text, 1, lex.Free)
	switch {
	case s.Kind == '[':
		return detectHeaded(s)
	case isAny(&s.Token, "can_assign", "can_revoke", "can_enable", "can_disable") && s.Peek().Kind != '(':
		return FormatASASP
	case isAny(&s.Token, "roles", "users", "hierarchy") && hasTuples(s.Rest()):
		return FormatARBAC
	case isAny(&s.Token, "ua", "cr", "ca", "admin", "newusers", "goal", "spec"):
		return FormatARBAC
	}
	return detectLanguage(text)
}

func isAny(t *lex.Token, keywords ...string) bool { return slices.ContainsFunc(keywords, t.Is) }

// detectHeaded tells apart the two formats with headers, which both have [Rules].
func detectHeaded(s lex.Scanner) Format {
	for s.Kind == '[' {
		if s.Next(); s.Is("ua0") {
			return FormatASASP
		} else if !s.Is("rules") {
			return FormatSectioned
		}
		s.Next()
		s.Next()
	}
	if s.Kind == lex.Word && s.Peek().Kind != '(' {
		return FormatASASP
	}
	return FormatSectioned
}

// hasTuples reports whether the text has the punctuation of .arbac before any that only .policy and .abac have.
func hasTuples(text string) bool {
	semicolon, tuple := false, false
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case ':', '(', '"', '=':
			return false
		case ';':
			semicolon = true
		case '<':
			tuple = true
		case '>':
			if tuple {
				return true
			}
		case '\n':
			tuple = tuple && semicolon
		case '#', '/':
			i += commentSize(text[i:]) - 1
		}
	}
	return semicolon
}

// commentSize is 1 for a slash that starts no comment.
func commentSize(text string) int {
	if body, isBlock := strings.CutPrefix(text, "/*"); isBlock {
		body, _, _ = strings.Cut(body, "*/")
		return len(body) + len("/**/")
	} else if text[0] == '#' || strings.HasPrefix(text, "//") {
		line, _, _ := strings.Cut(text, "\n")
		return len(line)
	}
	return 1
}

// detectLanguage looks for the first statement that only one of .policy and .abac has.
func detectLanguage(text string) Format {
	for s := lex.NewScanner("", text, 1, lex.Lines); s.Kind == lex.Word; s.Next() {
		switch strings.ToLower(s.Text) {
		case "attribute", "groups", "group", "can_add_user", "can_delete_user", "can_add_group", "can_delete_group", "can_remove":
			return FormatABAC
		case "roles", "exclusive", "permission", "trusted", "newcomers", "can_revoke":
			return FormatPolicy
		}
		for !s.EndsStatement() && s.Kind != lex.Invalid {
			s.Next()
		}
	}
	return FormatPolicy
}
