package report

import (
	"image/color"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/testkit/testenv"
)

// browse shows a page in headless Chromium, and returns its parsed document and the brightness of its background.
func browse(t *testing.T, page string, flags ...string) (dom string, brightness uint8) {
	t.Helper()
	chromium, dir := testenv.Program(t, "chromium"), t.TempDir()
	file, shot := filepath.Join(dir, "page.html"), filepath.Join(dir, "page.png")
	require.NoError(t, os.WriteFile(file, []byte(page), 0o600))
	flags = append(flags, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
		"--disable-background-networking", "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
		"--user-data-dir="+filepath.Join(dir, "profile"), "--dump-dom", "--screenshot="+shot, fileURI(file))
	if os.Geteuid() == 0 {
		flags = append(flags, "--no-sandbox") // Chromium does not start as root without it
	}
	out, err := exec.CommandContext(t.Context(), chromium, flags...).Output()
	require.NoError(t, err)
	picture, err := os.Open(shot)
	require.NoError(t, err)
	defer picture.Close()
	pixels, err := png.Decode(picture)
	require.NoError(t, err)
	return string(out), color.GrayModel.Convert(pixels.At(1, 1)).(color.Gray).Y
}

func requireOnlyText(t *testing.T, dom string) {
	t.Helper()
	require.Contains(t, dom, "&lt;script&gt;x&lt;/script&gt;&lt;img src=y&gt;")
	require.NotContains(t, dom, "<script")
	require.NotContains(t, dom, "<img")
	require.NotContains(t, dom, "%!", "a format verb does not match its argument")
	require.Contains(t, dom, `<rect class="held"`)
	require.Contains(t, dom, "<footer>")
}

func TestFilesInALightBrowser(t *testing.T) {
	dom, brightness := browse(t, render(t, HTML, Options{}, toggling(awkward, 3), nil, Unread(awkward, awkward)))
	requireOnlyText(t, dom)
	require.Contains(t, dom, "4 properties: 1 violated, 2 unknown, 1 holds.")
	require.Greater(t, brightness, uint8(200))
}

// A script, which the page's own policy would forbid, measures it in a small window.
func TestTheEndOfALongRunIsInViewAndNothingIsClipped(t *testing.T) {
	const measure = `<script>const root = document.documentElement, ending = document.querySelector(".ending").getBoundingClientRect();
document.title = "clipped " + (root.scrollWidth > root.clientWidth) + ", in view " + (ending.bottom <= innerHeight)</script>`
	wide := sequence()
	for _, r := range wide {
		r.Results = slices.Repeat(toggling(strings.Repeat("Role", 10), 40).Results, 10)
	}
	for _, reports := range [][]*Report{{toggling("Role", 40)}, wide} {
		page := strings.Replace(render(t, HTML, Options{}, reports...), "Content-Security-Policy", "none", 1)
		dom, _ := browse(t, page+measure, "--window-size=700,600")
		require.Contains(t, dom, "<title>clipped false, in view true</title>")
	}
}

func TestASequenceInADarkBrowser(t *testing.T) {
	dom, brightness := browse(t, render(t, HTML, Options{}, sequence()...), "--blink-settings=preferredColorScheme=0")
	requireOnlyText(t, dom)
	require.Contains(t, dom, `<a href="#r1-0" class="badge violated"`)
	require.Contains(t, dom, `<section id="r1-0">`)
	require.Less(t, brightness, uint8(50))
}
