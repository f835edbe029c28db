package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"rhp/scripts"
)

// A trial is a script with the command lines to try it on.
type trial struct {
	name, path string // for rhp run
	source     []byte
	runs       []string
}

func trials(t *testing.T) []trial {
	// These repeat one solve for each point of a picture.
	fewer := map[string]string{
		"kdv": "-n 4", "nls": "-n 6", "mkdv": "-n 6", "paper": "-n 2", "solitons": "-n 6", "polefield": "-n 4", "transcendent": "-n 6",
		"quartic": "-n 30 -c 2", "spacing": "-n 4 -far 0", "roguewave": "-n 2", "kissing": "-n 10",
		"painleve1": "-n 2", "painleve3": "-n 6", "painleve4": "-n 2", "wavefield": "-nx 3 -nt 2",
	}
	var all []trial
	for _, example := range scripts.All() {
		all = append(all, trial{example.Name, example.Name, example.Source, []string{fewer[example.Name]}})
	}
	for name, runs := range map[string][]string{
		"painleve2":  {"plain 1 2 -2", "simple 1 2 -10", "paper 1 2 -10", "auto 1 2 -10 -100"},
		"nls":        {"0.6 1 10"},
		"closedform": {""},
		"special":    {"1 2 -10 0.5"},
	} {
		path, err := filepath.Abs(filepath.Join("testdata", "acceptance", name+".go"))
		if err != nil {
			t.Fatal(err)
		}
		source, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, trial{"acceptance_" + name, path, source, runs})
	}
	return all
}

// linkedStart gives a script its own flags, from before its variables are initialised.
const linkedStart = `package script
import "flag"
var ownFlags = func() *flag.FlagSet { flag.CommandLine = flag.NewFlagSet("script", flag.ExitOnError); return flag.CommandLine }()
func RunLinked() { flag.CommandLine = ownFlags; main() }
`

// link compiles the scripts into one program, whose first argument chooses among them.
func link(t *testing.T, all []trial) string {
	files := map[string]string{}
	var imports, cases string
	for i, s := range all {
		source := strings.Replace(string(s.source), "//go:build ignore", "", 1)
		files[fmt.Sprintf("s%d/a.go", i)] = linkedStart
		files[fmt.Sprintf("s%d/script.go", i)] = regexp.MustCompile(`(?m)^package main`).ReplaceAllString(source, "package script")
		imports += fmt.Sprintf("import s%d \"rhp/cmd/rhp/linked/s%[1]d\"\n", i)
		cases += fmt.Sprintf("case %q: s%d.RunLinked()\n", s.name, i)
	}
	files["main.go"] = "package main\nimport \"os\"\n" + imports + "func main() { os.Args = os.Args[1:]; switch os.Args[0] {\n" + cases + "}}\n"
	dir := t.TempDir()
	overlay := map[string]string{}
	for name := range files {
		overlay[filepath.Join("linked", name)] = filepath.Join(dir, name)
	}
	index, err := json.Marshal(struct{ Replace map[string]string }{overlay})
	if err != nil {
		t.Fatal(err)
	}
	files["overlay.json"] = string(index)
	writeFiles(t, dir, files)
	program := filepath.Join(dir, "linked.exe")
	build := exec.Command("go", "build", "-overlay", filepath.Join(dir, "overlay.json"), "-buildvcs=false", "-ldflags=-s -w", "-o", program, "./linked")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return program
}

// filesIn returns the contents of a folder. A PDF holds the time, so only its presence counts.
func filesIn(t *testing.T, dir string) map[string]string {
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	files := map[string]string{}
	for _, entry := range entries {
		var text []byte
		if !entry.IsDir() && filepath.Ext(entry.Name()) != ".pdf" {
			if text, err = os.ReadFile(filepath.Join(dir, entry.Name())); err != nil {
				t.Fatal(err)
			}
		}
		files[entry.Name()] = string(text)
	}
	return files
}

// TestScriptsAgreeWithGo runs each script interpreted and compiled. The two
// must print the same and write the same files.
func TestScriptsAgreeWithGo(t *testing.T) {
	t.Parallel()
	all := trials(t)
	program := link(t, all)
	for _, s := range all {
		for _, args := range s.runs {
			t.Run(strings.TrimSpace(s.name+" "+args), func(t *testing.T) {
				t.Parallel()
				interpreted := rhp(t, t.TempDir(), append([]string{"run", s.path}, strings.Fields(args)...)...)
				compiled := exec.Command(program, append([]string{s.name}, strings.Fields(args)...)...)
				compiled.Dir = t.TempDir()
				got, want := outcomeOf(t, interpreted), outcomeOf(t, compiled)
				if s.name == "acceptance_painleve2" {
					seconds := regexp.MustCompile(`(?m),[^,]*$`)
					got.stdout, want.stdout = seconds.ReplaceAllString(got.stdout, ""), seconds.ReplaceAllString(want.stdout, "")
				}
				gotFiles, wantFiles := filesIn(t, interpreted.Dir), filesIn(t, compiled.Dir)
				failedRow := strings.HasPrefix(s.name, "acceptance_") && strings.Contains(want.stdout, ",error,")
				if want.code != 0 || want.stdout == "" && len(wantFiles) == 0 || failedRow {
					t.Fatalf("compiled, it fails: %+v", want)
				}
				if got.code != 0 || got.stdout != want.stdout {
					t.Errorf("interpreted: %+v\ncompiled: %+v", got, want)
				}
				if !maps.Equal(gotFiles, wantFiles) {
					t.Errorf("the files differ: %v and %v", slices.Sorted(maps.Keys(gotFiles)), slices.Sorted(maps.Keys(wantFiles)))
				}
			})
		}
	}
}

func TestExamplesIntroduceThemselves(t *testing.T) {
	for _, example := range scripts.All() {
		if !strings.HasPrefix(string(example.Source), "//go:build ignore\n\n//") || example.Summary == "" {
			t.Errorf("%s lacks the build constraint or a doc comment", example.Name)
		}
	}
}
