# A program attaches to its own VM, reads its properties and loads agents. A VM can refuse both.
set -euo pipefail
cat > Attaching.java <<'END'
import com.sun.tools.attach.*;

public class Attaching {
    public static void main(String[] jars) throws Exception {
        VirtualMachine self = VirtualMachine.attach(String.valueOf(ProcessHandle.current().pid()));
        System.out.println(self.getSystemProperties().get("jdk.attach.allowAttachSelf") + " " + self.getAgentProperties().get("sun.java.command"));
        for (String request : jars) {
            try {
                self.loadAgent(request.split(":")[0], request.split(":")[1]);
                System.out.println("loaded: " + Agent.instrumentation.isRetransformClassesSupported());
            } catch (AgentLoadException | AgentInitializationException e) {
                System.out.println(e.getClass().getSimpleName());
            }
        }
    }
}
END
"$JDK/bin/javac" -d . Attaching.java "$DATA/redefine/Agent.java"
printf '%s\n' 'Agent-Class: Agent' 'Can-Retransform-Classes: true' > manifest
"$JDK/bin/jar" cfm agent.jar manifest Agent.class
allow=-Djdk.attach.allowAttachSelf=true
"$JAVA" $allow Attaching agent.jar:options
"$JAVA" $allow -XX:+EnableDynamicAgentLoading Attaching agent.jar:fail absent.jar:none agent.jar:again 2> /dev/null
"$JAVA" $allow -XX:-EnableDynamicAgentLoading Attaching agent.jar:refused
"$JAVA" $allow -XX:+DisableAttachMechanism -Dsun.tools.attach.attachTimeout=300 Attaching 2> refusal || grep -o -m1 AttachNotSupportedException refusal
