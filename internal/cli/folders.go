package cli

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/cli/usage"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
)

// sniffed is how much of a .txt file is read to tell whether it is a policy.
const sniffed = 1 << 20

// expand replaces each folder by the policies in it and below it, in the order of their names. A folder with none is an error.
func (f *inputFlags) expand(names []string) (files []string, err error) {
	for _, name := range names {
		if info, err := os.Stat(name); err != nil || !info.IsDir() || name == usage.Standard || f.frontends.RecognisesName(name) {
			files = append(files, name)
			continue
		}
		found, err := f.policiesIn(name)
		if err != nil {
			return nil, err
		} else if len(found) == 0 {
			return nil, fmt.Errorf("%s: the folder has no policy: no file ends in %s, and no .txt file is in one of the formats", name, strings.Join(f.frontends.Describe().Extensions, ", "))
		}
		files = append(files, found...)
	}
	return files, nil
}

// policiesIn leaves out what is hidden, and the files of --properties.
func (f *inputFlags) policiesIn(folder string) (files []string, err error) {
	root, extensions := folder+string(filepath.Separator), f.frontends.Describe().Extensions // so that a link to a folder is followed
	err = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		switch hidden := path != root && strings.HasPrefix(filepath.Base(path), "."); {
		case err != nil:
			return usage.CannotRead(path, err)
		case hidden && entry.IsDir():
			return filepath.SkipDir
		case hidden || entry.IsDir() || slices.ContainsFunc(f.propertyFiles, func(other string) bool { return sameFile(path, other) }):
			return nil
		}
		if extension := strings.ToLower(filepath.Ext(path)); slices.Contains(extensions, extension) || extension == ".txt" && f.isPublicFormat(path) {
			files = append(files, path)
		}
		return nil
	})
	return files, err
}

func sameFile(a, b string) bool {
	first, _ := os.Stat(a) // what is not there is no file
	second, _ := os.Stat(b)
	return os.SameFile(first, second)
}

// isPublicFormat is true of a file that cannot be read too, so that the command says so.
func (f *inputFlags) isPublicFormat(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return true
	}
	defer file.Close()
	text, _, err := source.Read(path, io.LimitReader(file, sniffed), f.Encoding)
	return err != nil || syntax.Detect(text) != syntax.FormatPolicy
}
