package cli

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// choice is a flag that takes one of a few words.
type choice[T ~string] struct {
	value   *T
	allowed []T
}

// choiceFlag adds a flag whose default is what value holds now. The words are checked, completed and listed in the help.
func choiceFlag[T ~string](cmd *cobra.Command, value *T, name, usage string, allowed ...T) {
	c := &choice[T]{value, allowed}
	cmd.Flags().Var(c, name, usage+": "+strings.Join(c.words(), ", "))
	complete(cmd, name, c.words())
}

func complete(cmd *cobra.Command, flag string, words []cobra.Completion) {
	if err := cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)); err != nil {
		panic(err) // the flag does not exist, which every test would show
	}
}

func (c *choice[T]) words() []string {
	words := make([]string, len(c.allowed))
	for i, word := range c.allowed {
		words[i] = string(word)
	}
	return words
}

func (c *choice[T]) Set(text string) error {
	word := T(strings.ToLower(text))
	if !slices.Contains(c.allowed, word) {
		return errors.New("choose from " + strings.Join(c.words(), ", "))
	}
	*c.value = word
	return nil
}

func (c *choice[T]) String() string { return string(*c.value) }

func (*choice[T]) Type() string { return "name" }
