package repl

import (
	"context"
	"fmt"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"rhp/interp"
	"rhp/scripts"
)

// Open returns the script that a user names: Go files, a folder, or an example.
// A script on disk goes before an example of the same name.
func Open(names ...string) (*interp.Script, error) {
	if len(names) != 1 {
		return interp.Open(names...)
	}
	if example, ok := exampleNamed(names[0]); ok {
		return interp.NewScript(example.Name+".go", example.Source), nil
	}
	if err := missing(names[0]); err != nil {
		return nil, err
	}
	return interp.Open(names[0])
}

// exampleNamed finds an example, unless the name is also that of a script on
// disk. A folder of results or a compiled program does not count as one.
func exampleNamed(name string) (scripts.Example, bool) {
	example, ok := scripts.Find(name)
	if !ok {
		return example, false
	}
	if text, err := os.ReadFile(name); err == nil {
		return example, slices.Contains(text, 0)
	}
	files, _ := filepath.Glob(filepath.Join(name, "*.go")) // an example's name is no pattern
	return example, len(files) == 0
}

// missing explains that there is no such file, with what may have been meant.
func missing(name string) error {
	if _, err := os.Stat(name); !os.IsNotExist(err) {
		return nil
	}
	if _, err := os.Stat(name + ".go"); err == nil {
		return fmt.Errorf("there is no file %s; did you mean %s.go?", name, name)
	}
	if example, ok := scripts.Find(strings.TrimSuffix(filepath.Base(name), ".go")); ok {
		return fmt.Errorf("there is no file %s; the example is called %s", name, example.Name)
	}
	return fmt.Errorf("there is no file, folder or example %s; rhp examples lists the examples", name)
}

func (r *REPL) load(ctx context.Context, name string) error {
	name = expandHome(name)
	script, err := Open(name)
	if err != nil {
		return err
	}
	text, _ := os.ReadFile(name) // nothing for a folder or an example
	if tokens := scan(string(text)); len(tokens) > 0 && tokens[0].tok != token.PACKAGE {
		defer func(before token.Position) { r.origin = before }(r.origin)
		r.origin = token.Position{Filename: name, Line: 1}
		return r.eval(ctx, string(text))
	}
	if err = r.session.Run(ctx, script, []string{name}); err == nil {
		r.comments.record(string(text))
	}
	return err
}

// savedHeader marks the files that :save may replace.
const savedHeader = "// Saved from the rhp prompt, format 1.\n\n"

func (r *REPL) save(_ context.Context, name string) error {
	name = expandHome(name)
	if old, err := os.ReadFile(name); err == nil && len(old) > 0 && !strings.HasPrefix(string(old), savedHeader) {
		return fmt.Errorf("%s exists and was not written by :save; choose another name", name)
	}
	source, err := r.session.Source()
	if err != nil {
		return err
	}
	if r.kept {
		say(r.err, "note: the script repeats a statement that failed or was interrupted, which is marked TODO\n")
	}
	return replaceFile(name, savedHeader+source, 0o666)
}
