// Package usage has what every command needs to check its command line, and to use the files that it names.
package usage

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// Error points from a mistake in the command line to the command's help.
func Error(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w (see %s --help)", err, cmd.CommandPath())
}

// choice is a flag that takes one of a few words.
type choice[T ~string] struct {
	value   *T
	allowed []T
}

// Choice adds a flag whose default is what value holds now. The words are checked, completed and listed in the help.
func Choice[T ~string](cmd *cobra.Command, value *T, name, help string, allowed ...T) {
	c := &choice[T]{value, allowed}
	cmd.Flags().Var(c, name, help+": "+strings.Join(c.words(), ", "))
	Complete(cmd, name, c.words())
}

// Complete offers the words when a shell completes the flag.
func Complete(cmd *cobra.Command, flag string, words []cobra.Completion) {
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
