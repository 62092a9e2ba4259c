# Damaged copies of a class, at several class-file versions, are refused with the same error and the same words.
set -e
"$JDK/bin/javac" -g --release 8 -nowarn -Xlint:-options -d . "$DATA/Damage.java"
for version in 52 50 49; do "$JAVA" -cp . Damage code $version 300; done
"$JAVA" -cp . Damage anywhere 52 600
