package textfile

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// Write makes data the content of path, whole or not at all. A new file gets the permissions
// that the umask allows, an old one keeps its own, and a symbolic link to a file is followed.
// A device or a pipe is written to directly. Its errors begin with the path.
func Write(path string, data []byte) error {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return about(path, replace(path, data, nil))
	case err != nil:
		return about(path, err)
	case old.IsDir():
		return about(path, errFolder)
	case !old.Mode().IsRegular():
		return about(path, os.WriteFile(path, data, 0o666))
	}
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		return about(path, err)
	}
	return about(path, replace(target, data, old))
}

// replace writes beside path, because a rename is atomic only within one file system.
func replace(path string, data []byte, old fs.FileInfo) error {
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = old.Mode().Perm()
	}
	folder, _ := filepath.Split(path)
	temporary := folder + ".leakcert-" + rand.Text() + ".tmp"
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	if old != nil {
		_ = file.Chmod(mode) // undoes the umask, on the file systems that have permissions
	}
	if _, err = file.Write(data); err == nil {
		err = file.Sync()
	}
	if closeErr := file.Close(); err == nil {
		err = closeErr
	}
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary) // the first error is the one to report
	}
	return err
}
