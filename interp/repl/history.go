package repl

import (
	"errors"
	"fmt"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/peterh/liner"
)

const historyHeader = "# rhp history 1"

// A history is the name of the file that keeps inputs, one on each line, or ""
// for none. Lines are appended as they are entered, so that neither a crash nor
// a second prompt loses any.
type history string

// findHistory returns the history, after moving one from the configuration folder to its place.
func findHistory() (history, error) {
	if name, set := os.LookupEnv("RHP_HISTORY"); set {
		return history(name), nil
	}
	in := func(dir string, err error) string {
		if err != nil {
			return ""
		}
		return filepath.Join(dir, "rhp", "history")
	}
	name, old := in(stateDir()), in(os.UserConfigDir())
	if _, err := os.Lstat(name); name == "" || !errors.Is(err, fs.ErrNotExist) {
		return history(name), nil
	}
	text, err := os.ReadFile(old)
	if err != nil || !strings.HasPrefix(string(text), historyHeader+"\n") {
		return history(name), nil
	}
	if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
		return "", err
	}
	if err := replaceFile(name, string(text), 0o600); err != nil {
		return "", err
	}
	_ = os.Remove(old) // a copy that stays is never read again
	return history(name), nil
}

// stateDir returns the user's folder for what programs remember between runs.
func stateDir() (string, error) {
	if dir := os.Getenv("XDG_STATE_HOME"); filepath.IsAbs(dir) {
		return dir, nil
	}
	if runtime.GOOS == "windows" || runtime.GOOS == "darwin" { // which have no such folder of their own
		return os.UserConfigDir()
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, ".local", "state"), err
}

// load returns the latest lines, and makes sure that the file is ready for more.
func (h history) load() ([]string, error) {
	if h == "" {
		return nil, nil
	}
	text, err := os.ReadFile(string(h))
	if errors.Is(err, fs.ErrNotExist) || err == nil && len(text) == 0 {
		if err := os.MkdirAll(filepath.Dir(string(h)), 0o700); err != nil {
			return nil, err
		}
		return nil, h.add(historyHeader)
	} else if err != nil {
		return nil, err
	}
	lines := strings.Split(strings.TrimRight(string(text), "\n"), "\n")
	if lines[0] != historyHeader {
		return nil, fmt.Errorf("%s does not start with %q", h, historyHeader)
	}
	latest := lines[max(1, len(lines)-liner.HistoryLimit):]
	if len(lines) > 2*liner.HistoryLimit {
		return latest, replaceFile(string(h), historyHeader+"\n"+strings.Join(latest, "\n")+"\n", 0o600)
	}
	return latest, nil
}

func (h history) add(line string) error {
	if h == "" {
		return nil
	}
	file, err := os.OpenFile(string(h), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	_, err = file.WriteString(line + "\n")
	return errors.Join(err, file.Close())
}

// replaceFile writes a file whole or not at all.
func replaceFile(name, text string, perm fs.FileMode) error {
	partial := fmt.Sprintf("%s.%d.tmp", name, os.Getpid())
	err := os.WriteFile(partial, []byte(text), perm)
	if err == nil {
		err = os.Rename(partial, name)
	}
	if err != nil {
		_ = os.Remove(partial) // it may never have been made
		return fmt.Errorf("cannot write %s: %w", name, errors.Unwrap(err))
	}
	return nil
}

// historyLines returns the entries for an input. A block becomes one line, so
// that one key brings it all back, unless a raw string spans its lines.
func historyLines(input string) []string {
	lines := slices.DeleteFunc(strings.Split(input, "\n"), func(line string) bool { return strings.TrimSpace(line) == "" })
	if len(lines) <= 1 {
		return lines
	}
	var b strings.Builder
	tokens, end := scan(input), 0
	for i, t := range tokens {
		switch {
		case t.tok == token.SEMICOLON && t.text == "\n":
			if i+1 < len(tokens) && tokens[i+1].tok != token.RBRACE && tokens[i+1].tok != token.RPAREN {
				b.WriteString(";")
			}
			continue
		case strings.Contains(t.text, "\n"):
			return lines
		case i > 0 && t.offset > end:
			b.WriteString(" ")
		}
		b.WriteString(t.text)
		end = t.offset + len(t.text)
	}
	if b.Len() == 0 {
		return lines
	}
	return []string{b.String()}
}
