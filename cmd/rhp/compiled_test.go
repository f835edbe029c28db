//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// TestOwnModule follows the manual's recipe word for word, outside the checkout.
func TestOwnModule(t *testing.T) {
	t.Parallel()
	recipe := blocksOf(string(must(os.ReadFile("../../docs/compiled.md"))))[0].text
	bin, dir := t.TempDir(), t.TempDir()
	if err := os.Symlink(must(os.Executable()), filepath.Join(bin, "rhp")); err != nil {
		t.Fatal(err)
	}
	// The modules come from the cache, once that has the whole graph of them.
	if out, err := exec.Command("go", "mod", "graph").CombinedOutput(); err != nil {
		t.Skipf("the modules cannot be fetched: %v\n%s", err, out)
	}
	cache := strings.TrimSpace(string(must(exec.Command("go", "env", "GOMODCACHE").Output())))
	shell := exec.Command("sh", "-ec", recipe)
	shell.Dir = dir
	shell.Env = append(os.Environ(), beRHP+"=1", "RHP="+must(filepath.Abs("../..")), "PATH="+bin+":"+os.Getenv("PATH"),
		"GOPROXY=file://"+cache+"/cache/download", "GOSUMDB=off", "GOWORK=off", "GOFLAGS=-buildvcs=false")
	compiled, interpreted := outcomeOf(t, shell), outcomeOf(t, rhp(t, dir, "run", ".", "-x", "-10"))
	if compiled.code != 0 || !strings.Contains(compiled.stdout, "0.202605215424") || interpreted.stdout != compiled.stdout {
		t.Errorf("compiled: %+v\ninterpreted: %+v", compiled, interpreted)
	}
}
