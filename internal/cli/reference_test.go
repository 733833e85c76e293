package cli

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/frontend/registry"
)

const referencePage = "../../docs/commands.md"

func TestCommandReferenceIsCurrent(t *testing.T) {
	root := rootCommand(registry.All())
	var page strings.Builder
	page.WriteString("# Commands\n\n<!-- Written by `make docs` from the help texts in internal/cli. -->\n\n")
	fmt.Fprintf(&page, "%s\n\n| Command | Job |\n|---|---|\n", root.Long)
	for _, cmd := range root.Commands() {
		fmt.Fprintf(&page, "| [`%[1]s`](#rolereach-%[1]s) | %s |\n", cmd.Name(), cmd.Short)
	}
	page.WriteString("\n`rolereach completion bash|zsh|fish|powershell` prints a completion script, and `rolereach --version` the version.\n")
	describeCommands(&page, root)
	if *update {
		require.NoError(t, os.WriteFile(referencePage, []byte(page.String()), 0o600))
	}
	saved, err := os.ReadFile(referencePage)
	require.NoError(t, err)
	require.Equal(t, page.String(), string(saved), "run make docs")
}

func describeCommands(page *strings.Builder, parent *cobra.Command) {
	for _, cmd := range parent.Commands() {
		all := cmd.LocalFlags()
		all.AddFlagSet(cmd.InheritedFlags())
		flags := all.FlagUsagesWrapped(110)
		about := cmd.Long
		if about == "" {
			about = cmd.Short
		}
		fmt.Fprintf(page, "\n## %s\n\n```text\n%s\n\n%s\n", cmd.CommandPath(), cmd.UseLine(), about)
		if flags != "" {
			fmt.Fprintf(page, "\nFlags:\n%s", flags)
		}
		page.WriteString("```\n")
		if cmd.Example != "" {
			fmt.Fprintf(page, "\n```sh%s\n```\n", strings.ReplaceAll("\n"+cmd.Example, "\n  ", "\n"))
		}
		describeCommands(page, cmd)
	}
}

func TestACommandLineBuildsOnlyItsOwnCommand(t *testing.T) {
	for _, cmd := range rootCommand(registry.All(), "help", "check").Commands() {
		built := rootCommand(registry.All(), cmd.Name()).Commands()
		require.Len(t, built, 1, cmd.Name())
		require.Equal(t, cmd.Name(), built[0].Name())
	}
}
