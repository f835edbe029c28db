package kernel

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// Install registers this program with Jupyter as the kernel rhp, to be started with args and then the connection file.
// It does so for the user, or under a prefix such as that of a Python environment. It returns the kernel's folder.
func Install(prefix string, args ...string) (string, error) {
	data, err := dataDir(prefix, runtime.GOOS)
	if err != nil {
		return "", err
	}
	dir, err := filepath.Abs(filepath.Join(data, "kernels", "rhp"))
	if err != nil {
		return "", err
	}
	program, err := os.Executable()
	if err = errors.Join(err, os.MkdirAll(dir, 0o777)); err != nil {
		return "", err
	}
	if strings.Contains(program, string(filepath.Separator)+"go-build") { // go run made it, and will delete it
		content, err := os.ReadFile(program)
		if program = filepath.Join(dir, filepath.Base(program)); err == nil {
			err = replace(program, content, 0o777)
		}
		if err != nil {
			return "", err
		}
	}
	spec, err := json.MarshalIndent(object{
		"argv": append(append([]string{program}, args...), "{connection_file}"), "display_name": "rhp", "language": "go",
		"interrupt_mode": "message", // Windows has no signals
	}, "", "  ")
	if err != nil {
		return "", err
	}
	return dir, replace(filepath.Join(dir, "kernel.json"), append(spec, '\n'), 0o666)
}

// replace writes a file whole or not at all, also one that is running.
func replace(name string, content []byte, perm os.FileMode) error {
	if err := os.WriteFile(name+".tmp", content, perm); err != nil {
		return err
	}
	return os.Rename(name+".tmp", name)
}

// dataDir returns the folder in which Jupyter looks for kernels on a system.
func dataDir(prefix, system string) (string, error) {
	home, err := os.UserHomeDir()
	setting, isSet := os.LookupEnv("JUPYTER_PLATFORM_DIRS")
	native := isSet && !slices.Contains([]string{"no", "n", "false", "off", "0", "0.0"}, strings.ToLower(setting))
	under := func(variable, name string) (string, error) {
		if os.Getenv(variable) == "" {
			return "", errors.New(variable + " is not set: name a folder in JUPYTER_DATA_DIR")
		}
		return filepath.Join(os.Getenv(variable), name), nil
	}
	switch {
	case prefix != "":
		return filepath.Join(prefix, "share", "jupyter"), nil
	case os.Getenv("JUPYTER_DATA_DIR") != "":
		return os.Getenv("JUPYTER_DATA_DIR"), nil
	case system == "darwin" && native:
		return filepath.Join(home, "Library", "Application Support", "Jupyter"), err
	case system == "darwin":
		return filepath.Join(home, "Library", "Jupyter"), err
	case system == "windows" && native:
		return under("LOCALAPPDATA", "Jupyter")
	case system == "windows":
		return under("APPDATA", "jupyter")
	case os.Getenv("XDG_DATA_HOME") != "":
		return under("XDG_DATA_HOME", "jupyter")
	}
	return filepath.Join(home, ".local", "share", "jupyter"), err
}
