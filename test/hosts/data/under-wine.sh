# Runs a Windows program under Wine, or with --create makes the folder that WINEPREFIX names.
if [ "$1" = --create ]; then
  (wine wineboot --init && wine winecfg -v win10 && wineserver --wait) < /dev/null > /dev/null 2>&1
  exit
fi
# Wine's services must not start on a test's pipes, which they would hold open. They end after a minute without work.
(wineserver --persistent=60 && wine cmd /c ver) < /dev/null > /dev/null 2>&1
exec wine "$@"
