package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

func TestOwnTablesAreCurrent(t *testing.T) {
	own, err := ownPackages()
	if err != nil {
		t.Fatal(err)
	}
	files, err := generate(own)
	if err != nil {
		t.Fatal(err)
	}
	if len(files) == 0 {
		t.Fatal("found no public packages")
	}
	for name, want := range files {
		got, err := os.ReadFile(filepath.Join("..", "..", name))
		if err != nil || !bytes.Equal(bytes.ReplaceAll(got, []byte("\r\n"), []byte("\n")), want) {
			t.Errorf("%s is missing or stale: run go generate ./...", name)
		}
	}
}
