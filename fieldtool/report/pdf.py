"""HTML to PDF through the Edge, Chrome or Chromium that is installed, with no window and no network."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from fieldtool.errors import InputError

_SECONDS = 60.0
_HANDOVER_S = 10.0  # a launcher may end before the browser that it started has printed
_LONGEST_TMPDIR = 50  # bytes; the browser makes a socket under it, whose whole path must fit in 104
_HOW_TO_PRINT = "write the report as .html, open that in any browser, and choose Print, then Save as PDF."
_COMMANDS = (
    "msedge",
    "microsoft-edge",
    "microsoft-edge-stable",
    "chrome",
    "google-chrome",
    "google-chrome-stable",
    "chromium",
    "chromium-browser",
)
_ON_WINDOWS = (
    "Microsoft/Edge/Application/msedge.exe",
    "Google/Chrome/Application/chrome.exe",
    "Chromium/Application/chrome.exe",
)
_ON_MACOS = ("Microsoft Edge", "Google Chrome", "Chromium")
_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--no-first-run",
    "--no-default-browser-check",
    "--disable-extensions",
    "--disable-sync",
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--use-mock-keychain",
    "--password-store=basic",
    "--no-pdf-header-footer",
    "--print-to-pdf-no-header",  # its older name
)


def find_browsers() -> list[str]:
    """Every installed browser, or only the one that FIELDTOOL_BROWSER names."""
    if chosen := os.environ.get("FIELDTOOL_BROWSER"):
        if found := shutil.which(chosen):
            return [os.path.abspath(found)]
        raise InputError(
            f"FIELDTOOL_BROWSER names {chosen}, which is not a program. Correct it, or {_HOW_TO_PRINT}"
        )
    roots = filter(
        None, map(os.environ.get, ("PROGRAMFILES(X86)", "PROGRAMFILES", "PROGRAMW6432", "LOCALAPPDATA"))
    )
    places = [Path(root, each) for root in roots for each in _ON_WINDOWS]
    places += [
        Path(os.path.expanduser(root), f"{name}.app/Contents/MacOS/{name}")
        for root in ("/Applications", "~/Applications")
        for name in _ON_MACOS
    ]
    installed = [
        *(str(place) for place in places if os.path.isfile(place)),
        *filter(None, map(shutil.which, _COMMANDS)),
    ]
    if not installed:
        raise InputError(
            f"A PDF needs Edge, Chrome or Chromium, and none was found. Install one, or {_HOW_TO_PRINT}"
        )
    return list(dict.fromkeys(installed))


def to_pdf(html: str, seconds: float = _SECONDS) -> bytes:
    """`seconds` is the time limit for all the browsers that are tried."""
    deadline, problems = time.monotonic() + seconds, []
    for browser in find_browsers():
        try:
            return _print(browser, html, deadline)
        except OSError as error:
            problems.append(f"{Path(browser).name}: {error.strerror or error}")
        if time.monotonic() > deadline:
            break
    raise InputError(f"The browser made no PDF ({'; '.join(problems)}). Try again, or {_HOW_TO_PRINT}")


def _print(browser: str, html: str, deadline: float) -> bytes:
    with tempfile.TemporaryDirectory(
        prefix="fieldtool-", dir=_readable_folder(browser), ignore_cleanup_errors=True
    ) as name:
        page, pdf = Path(name, "report.html"), Path(name, "report.pdf")
        page.write_text(html, encoding="utf-8", errors="replace")
        command = [browser, *_FLAGS, f"--user-data-dir={Path(name, 'profile')}", f"--print-to-pdf={pdf}"]
        if sys.platform == "linux" and os.geteuid() == 0:
            command.append("--no-sandbox")  # it will not start as root with one; the page runs no script
        is_path_too_long = len(os.fsencode(os.environ.get("TMPDIR", ""))) > _LONGEST_TMPDIR
        with subprocess.Popen(
            [*command, page.as_uri()],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            cwd=name if is_path_too_long else None,
            env=os.environ | {"TMPDIR": "."} if is_path_too_long else None,
        ) as process:
            try:
                return _wait_for(pdf, process, deadline)
            finally:
                _stop(process)


def _wait_for(pdf: Path, process: "subprocess.Popen[bytes]", deadline: float) -> bytes:
    """Wait for a complete file, since some browsers keep running after they print."""
    while True:
        code = process.poll()
        with contextlib.suppress(OSError):
            if (data := pdf.read_bytes().rstrip()).startswith(b"%PDF") and data.endswith(b"%%EOF"):
                return data + b"\n"
        if code:
            raise OSError(f"it stopped with error {code}")
        if code == 0:
            deadline = min(deadline, time.monotonic() + _HANDOVER_S)
        if time.monotonic() > deadline:
            raise OSError("it took too long" if code is None else "it ended without printing")
        time.sleep(0.05)


def _stop(process: "subprocess.Popen[bytes]") -> None:
    """Stop the browser and its child processes, which would keep the temporary profile open."""
    with contextlib.suppress(subprocess.TimeoutExpired):
        process.wait(2)
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()


def _readable_folder(browser: str) -> str | None:
    """Ubuntu's Chromium is a snap, which has a temporary folder of its own and cannot see ours."""
    if Path(browser).name.startswith("chromium") and os.path.exists("/snap/bin/chromium"):
        os.makedirs(folder := os.path.expanduser("~/snap/chromium/common"), exist_ok=True)
        return folder
    return None
