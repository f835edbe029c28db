// Release builds the archives of rhp for Linux, macOS and Windows, on amd64
// and arm64, and writes their checksums to SHA256SUMS. It unpacks the archive
// for this machine in a temporary folder, and solves Painlevé II with it there.
//
// Usage, in the top folder of a checkout:
//
//	go run ./cmd/release [-o FOLDER] [-version NAME] [OS/ARCH ...]
package main

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
)

var allTargets = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64", "windows/arm64"}

func main() {
	log.SetFlags(0)
	log.SetPrefix("release: ")
	out := flag.String("o", "dist", "write the archives to `FOLDER`")
	version := flag.String("version", "", "the `NAME` of the version (default from git describe)")
	flag.Parse()
	targets := flag.Args()
	if len(targets) == 0 {
		targets = allTargets
	}
	if err := release(*out, *version, targets); err != nil {
		log.Fatal(err)
	}
}

func release(out, version string, targets []string) error {
	for _, target := range targets {
		if !slices.Contains(allTargets, target) {
			return fmt.Errorf("%s is not one of %s", target, strings.Join(allTargets, ", "))
		}
	}
	if _, err := os.Stat("cmd/rhp"); err != nil {
		return errors.New("run this in the top folder of a checkout")
	}
	if version == "" {
		var err error
		if version, err = output(exec.Command("git", "describe", "--tags", "--always", "--dirty")); err != nil {
			return fmt.Errorf("give -version, since git names none: %w", err)
		}
	}
	if !regexp.MustCompile(`^[\w.+-]+$`).MatchString(version) {
		return fmt.Errorf("the version %q does not fit into a file name", version)
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, target := range targets {
		system, arch, _ := strings.Cut(target, "/")
		files, err := contents(system, arch, version)
		if err != nil {
			return err
		}
		folder := fmt.Sprintf("rhp-%s-%s-%s", version, system, arch)
		name, pack := folder+".tar.gz", packTar
		if system == "windows" {
			name, pack = folder+".zip", packZip
		}
		var archive bytes.Buffer
		if err := pack(&archive, folder, files); err != nil {
			return err
		}
		path := filepath.Join(out, name)
		if err := os.WriteFile(path, archive.Bytes(), 0o666); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive.Bytes()), name)
		fmt.Printf("%s  %.1f MB\n", path, float64(archive.Len())/1e6)
		if system == runtime.GOOS && arch == runtime.GOARCH {
			if err := try(path, folder); err != nil {
				return fmt.Errorf("%s does not work: %w", path, err)
			}
			fmt.Println("  unpacked elsewhere, it solves Painlevé II")
		}
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums.Bytes(), 0o666)
}

// contents builds the program and gathers what goes with it.
func contents(system, arch, version string) (files []file, err error) {
	goTool := func(args ...string) (string, error) {
		cmd := exec.Command("go", args...)
		cmd.Env = append(os.Environ(), "GOOS="+system, "GOARCH="+arch, "CGO_ENABLED=0")
		return output(cmd)
	}
	add := func(name, path string, mode fs.FileMode) error {
		data, err := os.ReadFile(path)
		files = append(files, file{filepath.ToSlash(name), mode, data})
		return err
	}

	temp, err := os.MkdirTemp("", "rhp-build")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(temp)) }()
	program := "rhp"
	if system == "windows" {
		program += ".exe"
	}
	built := filepath.Join(temp, program)
	if _, err := goTool("build", "-trimpath", "-ldflags=-s -w -X main.version="+version, "-o", built, "./cmd/rhp"); err != nil {
		return nil, err
	}
	if err := errors.Join(add(program, built, 0o755), add("README.md", "README.md", 0o644)); err != nil {
		return nil, err
	}
	err = filepath.WalkDir("docs", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasSuffix(path, ".go") {
			return err
		}
		return add(path, path, 0o644)
	})
	if err != nil {
		return nil, err
	}

	// The licences of the modules in the program ask to travel with it.
	listing, err := goTool("list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{else}}go {{.Root}}{{end}}", "./cmd/rhp")
	if err != nil {
		return nil, err
	}
	isLicence := regexp.MustCompile(`^(\w+-)?(LICEN[CS]E|COPYING|NOTICE|PATENTS)`).MatchString
	for _, line := range slices.Compact(slices.Sorted(strings.SplitSeq(listing, "\n"))) {
		module, dir, _ := strings.Cut(line, " ")
		entries, _ := os.ReadDir(dir) // empty for the packages of rhp itself
		for _, entry := range entries {
			if isLicence(entry.Name()) && !entry.IsDir() {
				err = errors.Join(err, add(filepath.Join("licences", module, entry.Name()), filepath.Join(dir, entry.Name()), 0o644))
			}
		}
	}
	return files, err
}

// try runs the main job from an archive, away from the checkout and with no Go on the path.
func try(archive, folder string) (err error) {
	temp, err := os.MkdirTemp("", "rhp-try")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(temp)) }()
	if _, err := output(exec.Command("tar", "-xf", archive, "-C", temp)); err != nil {
		return err
	}
	cmd := exec.Command(filepath.Join(temp, folder, "rhp"), "run", "painleve2")
	cmd.Dir, cmd.Env = temp, []string{"PATH=", "HOME=" + temp}
	text, err := output(cmd)
	if err == nil && !strings.Contains(text, "0.202605215424") {
		return fmt.Errorf("u(−10) is not in its output:\n%s", text)
	}
	return err
}

// output runs a command and returns what it printed. Its complaints go to standard error.
func output(cmd *exec.Cmd) (string, error) {
	cmd.Stderr = os.Stderr
	text, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%v: %w", cmd, err)
	}
	return strings.TrimSpace(string(text)), nil
}
