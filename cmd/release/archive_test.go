package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"io/fs"
	"testing"
)

var members = []file{{"rhp", 0o755, []byte("program")}, {"docs/a.md", 0o644, []byte("text")}}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func checkMember(t *testing.T, want file, name string, mode fs.FileMode, r io.Reader) {
	t.Helper()
	data, err := io.ReadAll(r)
	check(t, err)
	if name != "top/"+want.name || mode != want.mode || !bytes.Equal(data, want.data) {
		t.Errorf("got %s, %v, %q, want %v", name, mode, data, want)
	}
}

func TestTar(t *testing.T) {
	var b bytes.Buffer
	check(t, packTar(&b, "top", members))
	plain, err := gzip.NewReader(&b)
	check(t, err)
	archive := tar.NewReader(plain)
	for _, want := range members {
		header, err := archive.Next()
		check(t, err)
		checkMember(t, want, header.Name, header.FileInfo().Mode(), archive)
	}
}

func TestZip(t *testing.T) {
	var b bytes.Buffer
	check(t, packZip(&b, "top", members))
	archive, err := zip.NewReader(bytes.NewReader(b.Bytes()), int64(b.Len()))
	check(t, err)
	for i, want := range members {
		member := archive.File[i]
		r, err := member.Open()
		check(t, err)
		checkMember(t, want, member.Name, member.Mode(), r)
	}
}
