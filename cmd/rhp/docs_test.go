package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"rhp/interp"
	"rhp/interp/repl"
)

// A block is fenced code in a page of the docs.
type block struct {
	language, text string
	line           int
	adjacent       bool // nothing but blank lines separate it from the block before
}

func blocksOf(page string) []block {
	var (
		blocks           []block
		inside, adjacent bool
		margin           string
	)
	for i, line := range strings.Split(page, "\n") {
		switch before, language, fence := strings.Cut(line, "```"); {
		case fence && strings.TrimSpace(before) == "":
			if inside = !inside; inside {
				blocks = append(blocks, block{language: strings.TrimSpace(language), line: i + 1, adjacent: adjacent})
			}
			margin, adjacent = before, true
		case inside:
			blocks[len(blocks)-1].text += strings.TrimPrefix(line, margin) + "\n"
		case strings.TrimSpace(line) != "":
			adjacent = false
		}
	}
	return blocks
}

// isScript reports whether a block is a whole program.
func (b block) isScript() bool {
	return b.language == "go" && strings.Contains("\n"+b.text, "\npackage main\n")
}

// TestDocs runs the code in the README and the docs, each page in an empty folder.
//
// A go block of package main is a script. It must succeed and, if a text block
// follows directly, print that. The rhp blocks of a page are one session at the
// prompt: "> " starts an input, ". " continues it, and other lines are its
// output. In any output, "..." stands for anything.
func TestDocs(t *testing.T) {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	pages, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	if err != nil || len(pages) == 0 {
		t.Fatalf("no docs: %v", err)
	}
	transcripts, err := filepath.Glob(filepath.Join(root, "cmd", "rhp", "testdata", "*.md"))
	if err != nil {
		t.Fatal(err)
	}
	for _, page := range append(append(pages, filepath.Join(root, "README.md")), transcripts...) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			text, err := os.ReadFile(page)
			if err != nil {
				t.Fatal(err)
			}
			dir := t.TempDir()
			t.Chdir(dir)
			var out bytes.Buffer
			session := repl.New(interp.Config{Stdin: strings.NewReader(""), Stdout: &out, Stderr: &out})
			defer session.Close()
			blocks := append(blocksOf(string(text)), block{})
			for i, b := range blocks {
				where := fmt.Sprintf("%s:%d", filepath.Base(page), b.line)
				switch {
				case b.language == "rhp":
					replay(t, where, b.text, session, &out)
				case b.isScript():
					want := "..."
					if next := blocks[i+1]; next.adjacent && next.language == "text" {
						want = next.text
					}
					writeFiles(t, dir, map[string]string{"main.go": b.text})
					if got := outcomeOf(t, rhp(t, dir, "run", "main.go")); got.code != 0 || !matches(want, got.stdout) {
						t.Errorf("%s: exit code %d, output\n%s%s\nwant\n%s", where, got.code, got.stdout, got.stderr, want)
					}
				}
			}
		})
	}
}

// replay checks a transcript against a session that prints to out.
func replay(t *testing.T, where, transcript string, session *repl.REPL, out *bytes.Buffer) {
	for _, exchange := range strings.Split("\n"+transcript, "\n> ")[1:] {
		input, want, _ := strings.Cut(exchange, "\n")
		for strings.HasPrefix(want, ". ") || strings.HasPrefix(want, ".\n") {
			var more string
			more, want, _ = strings.Cut(want[1:], "\n")
			input += "\n" + strings.TrimPrefix(more, " ")
		}
		out.Reset()
		repl.Report(out, session.Do(t.Context(), input))
		if !matches(want, out.String()) {
			t.Errorf("%s:\n> %s\n%swant\n%s", where, input, out, want)
		}
	}
}
