package store

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
)

const domainFileFormat = "domain-%d.%d.db"

// domainFile is one edition of a domain's store.
type domainFile struct {
	domain  DomainID
	edition edition
}

func (d domainFile) name() string { return fmt.Sprintf(domainFileFormat, d.domain, d.edition) }

func (f *folder) pathOf(d domainFile) string { return filepath.Join(f.path, d.name()) }

func (f *folder) domainFiles() ([]domainFile, error) {
	entries, err := os.ReadDir(f.path)
	var files []domainFile
	for _, entry := range entries {
		var file domainFile
		if _, err := fmt.Sscanf(entry.Name(), domainFileFormat, &file.domain, &file.edition); err == nil && file.name() == entry.Name() {
			files = append(files, file)
		}
	}
	return files, err
}

// sweep removes the drafts and old editions that a killed writer left. It
// removes nothing if they may be the only copy, as when the provider's file
// alone was restored from a backup.
func (f *folder) sweep(inUse []domainFile) error {
	present, err := f.domainFiles()
	if err != nil {
		return err
	}
	orphans := slices.DeleteFunc(slices.Clone(present), func(d domainFile) bool { return slices.Contains(inUse, d) })
	for _, file := range orphans {
		lacksCurrent := func(d domainFile) bool { return d.domain == file.domain && !slices.Contains(present, d) }
		if file.edition > f.edition || slices.ContainsFunc(inUse, lacksCurrent) {
			return fmt.Errorf("%s does not belong with %s; restore all the folder's files from one backup", f.pathOf(file), providerFile)
		}
	}
	for _, file := range orphans {
		if err := os.Remove(f.pathOf(file)); err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
	}
	return nil
}

// remove deletes files that nothing refers to. The next writer sweeps up any that stay.
func (f *folder) remove(files ...domainFile) {
	for _, file := range files {
		_ = os.Remove(f.pathOf(file))
	}
}

// copyFile makes a new file with the contents and permissions of another.
func copyFile(path string, original *os.File) error {
	info, err := original.Stat()
	if err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, original)
	return errors.Join(err, file.Chmod(info.Mode().Perm()), file.Sync(), file.Close())
}

// syncFolder makes the names of new files survive a loss of power.
func syncFolder(path string) error {
	if runtime.GOOS == "windows" {
		return nil // which cannot sync a folder
	}
	folder, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}
