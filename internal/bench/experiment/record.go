package experiment

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/support/atomicfile"
)

const (
	recordVersion = 1
	trialsFolder  = "trials"
	maxEntrySize  = 1 << 20
)

// Record is the finished trials of one suite. Each is a file of its own, written
// whole or not at all, so a crash loses only the trial in hand and shards need no lock.
type Record struct {
	suite    Suite
	settings Settings
	stamp    string // the settings in words, which every file repeats
	folder   string
	trials   []trial
	done     map[int][]measurement
}

// entry is the file of one trial.
type entry struct {
	Version      int           `json:"version"`
	Settings     string        `json:"settings"`
	Trial        string        `json:"trial"`
	Measurements []measurement `json:"measurements"`
}

// Open reads what is recorded in the suite's folder under root, and refuses trials made with other settings.
func Open(root string, suite Suite, settings Settings) (*Record, error) {
	r := &Record{suite: suite, settings: settings, folder: filepath.Join(root, suite.Name), done: map[int][]measurement{}}
	var err error
	if r.stamp, err = stampOf(suite, &settings); err != nil {
		return nil, err
	}
	r.trials = suite.trials(&r.settings)
	return r, r.read(r.folder)
}

func stampOf(suite Suite, s *Settings) (string, error) {
	parts := []string{"rolereach " + s.Version, fmt.Sprint("seed ", s.Seed), scaled(s, "full", "quick") + " scale", s.Limits}
	switch {
	case suite.Flag == "policy" && s.Policy != nil:
		digest := sha256.New()
		if err := syntax.WritePolicy(digest, s.Policy); err != nil {
			return "", err
		}
		parts = append(parts, fmt.Sprintf("policy %.6x", digest.Sum(nil)))
	case suite.Flag == "jobs":
		parts = append(parts, fmt.Sprint(s.Workers, " workers"))
	case suite.Flag == "db" && s.Database != "":
		parts = append(parts, "PostgreSQL") // the URL may hold a password
	}
	return strings.Join(parts, ", "), nil
}

// Count gives the number of trials that are recorded, and of those in the suite.
func (r *Record) Count() (done, total int) { return len(r.done), len(r.trials) }

// Merge copies in the trials that are recorded under another root.
func (r *Record) Merge(root string) error {
	folder := filepath.Join(root, r.suite.Name)
	if _, err := os.Stat(filepath.Join(folder, trialsFolder)); err != nil {
		return fmt.Errorf("%s has no trials of %s to merge", root, r.suite.Name)
	}
	return r.read(folder)
}

func (r *Record) has(trial int) bool {
	_, found := r.done[trial]
	return found
}

func trialPath(folder string, trial int) string {
	return filepath.Join(folder, trialsFolder, fmt.Sprintf("%05d.json", trial))
}

// read takes in the trials of a folder. It looks at every file, since other settings may give more trials than these.
func (r *Record) read(folder string) error {
	files, err := os.ReadDir(filepath.Join(folder, trialsFolder))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, file := range files {
		var i int
		if _, err := fmt.Sscanf(file.Name(), "%d.json", &i); err != nil || file.Name() != filepath.Base(trialPath(folder, i)) {
			continue
		}
		measurements, err := r.load(folder, i)
		switch {
		case err != nil:
			return err
		case r.has(i):
		case folder == r.folder:
			r.done[i] = measurements
		default:
			if err := r.save(i, measurements); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *Record) load(folder string, trial int) ([]measurement, error) {
	path := trialPath(folder, trial)
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var e entry
	err = json.NewDecoder(io.LimitReader(file, maxEntrySize)).Decode(&e)
	switch {
	case e.Version > recordVersion:
		return nil, fmt.Errorf("%s has version %d of the record's format, and this rolereach reads version %d", path, e.Version, recordVersion)
	case err != nil || e.Version != recordVersion:
		return nil, fmt.Errorf("%s is damaged: delete it, and its trial is made again", path)
	case e.Settings != r.stamp:
		return nil, fmt.Errorf("%s has trials made with other settings, so choose another folder\nthere: %s\nnow:   %s", folder, e.Settings, r.stamp)
	case trial < 0 || trial >= len(r.trials) || e.Trial != r.trials[trial].name():
		return nil, fmt.Errorf("%s is from another form of the %s suite, so choose another folder", path, r.suite.Name)
	}
	return e.Measurements, nil
}

func (r *Record) save(trial int, measurements []measurement) error {
	path := trialPath(r.folder, trial)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	err := atomicfile.Write(path, func(w io.Writer) error {
		return json.NewEncoder(w).Encode(entry{recordVersion, r.stamp, r.trials[trial].name(), measurements})
	})
	if err == nil {
		r.done[trial] = measurements
	}
	return err
}
